"""Independent routes to the same answers, compared."""
