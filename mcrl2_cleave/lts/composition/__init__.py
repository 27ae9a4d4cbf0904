"""The product of a network of transition systems."""
