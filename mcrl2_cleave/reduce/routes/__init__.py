"""Choosing the route: the whole process and each cut race, under one scheduler."""
