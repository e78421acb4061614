"""Algorithms from the literature. On a ring, "ahead" is to the right in a view."""
