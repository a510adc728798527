"""Bundled populations, downloads, and readers of users' files."""
