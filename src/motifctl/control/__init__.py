"""Interventions that force or block a target."""
