"""Text and LaTeX to one tree, and that tree over any kind of number."""
