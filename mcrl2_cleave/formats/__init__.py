"""The binary term stream, .lps, .lts, .aut and mCRL2 text."""
