"""Checking and summarising the rows, once, on their way into every method."""
