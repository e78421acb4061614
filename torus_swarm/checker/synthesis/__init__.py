"""Finding an algorithm, or showing that none exists. See docs/synthesis.md."""
