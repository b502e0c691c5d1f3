"""Markov and semi-Markov models, and their measures."""
