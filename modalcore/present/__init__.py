"""Sentences, figures, files and the report: what the pages and notebooks share."""
