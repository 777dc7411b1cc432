"""What one page alone uses, in a package named after it."""
