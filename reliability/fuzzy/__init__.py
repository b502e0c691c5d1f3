"""Fuzzy numbers, the extremes of a quantity over a box, and what follows from them."""
