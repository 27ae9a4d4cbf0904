"""Preparing: a model in its forms, their samples, and what an observer sees of them."""
