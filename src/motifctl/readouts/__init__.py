"""What the nodes that a lab measures will do."""
