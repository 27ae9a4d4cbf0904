"""Quotients modulo strong, branching and sharp bisimilarity."""
