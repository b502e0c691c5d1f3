"""Reads and validates study files and their tables."""
