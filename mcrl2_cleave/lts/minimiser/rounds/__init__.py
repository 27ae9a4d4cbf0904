"""Partition refinement in rounds of signatures: lean, parallel, and fast on most shapes."""
