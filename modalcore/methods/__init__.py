"""Estimators on data: density, mode, clusters, regression, bandwidth and uncertainty."""
