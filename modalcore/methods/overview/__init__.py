"""Every column of a table at a glance."""
