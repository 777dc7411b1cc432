"""Parts of the Mode page."""
