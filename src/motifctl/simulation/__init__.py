"""Simulation from the parsed rules: Boolean and continuous."""
