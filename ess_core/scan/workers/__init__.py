"""Where a scan's analyses run: threads, processes or a Dask cluster. The choice never changes a result."""
