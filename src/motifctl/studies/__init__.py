"""Jobs that combine analyses."""
