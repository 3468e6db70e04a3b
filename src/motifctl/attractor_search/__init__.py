"""Finding, proving and counting attractors. Updating is asynchronous, but in `synchronous/`."""
