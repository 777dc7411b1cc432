"""The test of the number of peaks."""
