"""A transition system whose states are shared out between processes, which work in step."""
