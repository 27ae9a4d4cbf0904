"""The HTML report: one page without scripts, which fetches nothing."""
