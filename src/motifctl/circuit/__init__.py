"""A network compiled into gates, and what can be done on it without a solver."""
