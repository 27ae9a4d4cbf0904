"""Comparing two reduced state spaces, and explaining a difference."""
