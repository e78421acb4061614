"""Algorithms for rings from the literature. "Ahead" is to the right in a view."""
