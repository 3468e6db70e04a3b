"""Attractors under synchronous updating, which are fixed points and cycles."""
