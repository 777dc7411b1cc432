"""What surrounds every page: the router, links, lessons, progress and caching."""
