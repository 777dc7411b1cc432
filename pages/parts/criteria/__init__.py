"""Parts of the Criteria page."""
