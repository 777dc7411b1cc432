"""Every column at a glance."""
