"""Score any checkout on the standing figures: `python -m benchmarks.standing [CHECKOUT]`."""
