"""Modal formulas: reading them, and what they can and cannot tell about a process."""
