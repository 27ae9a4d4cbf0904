"""The engine that needs no mCRL2: it plans summands as cached cells, and searches their states."""
