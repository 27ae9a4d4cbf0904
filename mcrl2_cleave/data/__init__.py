"""Evaluating data expressions as the rewriter of mCRL2 does, and solving sums and quantifiers."""
