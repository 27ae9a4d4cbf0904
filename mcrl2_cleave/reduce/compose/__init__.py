"""Composing: minimising in context, grouping, and the product with its escapes."""
