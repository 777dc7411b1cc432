"""Choosing, uploading and simulating data."""
