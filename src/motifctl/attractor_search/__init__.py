"""Attractors under general asynchronous updating: finding, proving and counting them."""
