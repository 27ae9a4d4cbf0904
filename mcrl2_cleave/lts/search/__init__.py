"""The threaded breadth-first search that the product and the built-in engine share."""
