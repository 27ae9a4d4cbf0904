"""Running compiled loops side by side."""
