"""Graphs as figures, and figures as files."""
