"""Split an mCRL2 linear process into components and compose its state space from them."""
