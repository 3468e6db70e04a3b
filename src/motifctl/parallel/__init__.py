"""Running many tasks at once: in worker processes here, or on a Dask cluster."""
