"""Sentences, numbers, escaping and downloads."""
