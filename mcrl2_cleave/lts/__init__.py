"""Transition systems as flat arrays; networks of them; the product."""
