"""The toolset as the authority on what the built-in engine has found."""
