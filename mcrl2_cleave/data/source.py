"""The former home of `in_order`."""

from mcrl2_cleave.lps.traversal import in_order

__all__ = ["in_order"]
