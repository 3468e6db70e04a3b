"""What `screen` and `batch` share: guarded worker processes, and files that resume."""
