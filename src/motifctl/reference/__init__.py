"""Slow, independent routes to the same answers, from the parsed rules alone."""
