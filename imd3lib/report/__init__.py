"""Runs notebooks and binds them into one document. Nothing here knows any RF."""
