"""A package, so that the browser can close after these tests: its event loop would upset Dask."""
