"""Findings and models as text, data, pages and pictures."""
