"""The engine on the mCRL2 tools: the only code that starts processes."""
