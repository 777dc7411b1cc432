"""What changes with the bandwidth: the mode tree and SiZer."""
