"""Partition refinement by splitters, in time m log n on every shape."""
