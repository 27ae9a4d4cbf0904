"""Deciding properties on a reduced state space, and finding evidence on the original."""
