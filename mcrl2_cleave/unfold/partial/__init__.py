"""Partial evaluation: what is left of a term once the shapes of its variables are known."""
