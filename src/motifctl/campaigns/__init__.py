"""Screens and batches: many tasks, their result files, and the processes that do them."""
