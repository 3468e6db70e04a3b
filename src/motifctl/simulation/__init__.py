"""Simulation from the parsed rules: asynchronous and continuous."""
