"""Backing a verdict up: a counterexample or a witness in the original model."""
