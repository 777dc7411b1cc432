"""Parts of the Regression page."""
