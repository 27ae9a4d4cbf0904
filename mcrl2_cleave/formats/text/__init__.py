"""mCRL2 text: printed as the toolset prints it, written for it to parse, and read."""
