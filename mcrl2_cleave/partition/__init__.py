"""Heuristics that propose groups of parameters, and the cost model that ranks them."""
