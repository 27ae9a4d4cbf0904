"""Choosing the route: the whole process and each cut race each other."""
