"""Parts of the Bandwidth page."""
