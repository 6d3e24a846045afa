"""Breaks operations/ in small ways, and counts how many the tests notice: `make mutate`."""
