"""Parts of the Simulation page."""
