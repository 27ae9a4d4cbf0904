"""Explore, minimise and compare: on the mCRL2 tools, or built in."""
