"""Bounding what grows alone: the remedies for a component that outgrows its budget."""
