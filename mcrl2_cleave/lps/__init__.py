"""Immutable, interned, typed terms; linear processes; normalisation."""
