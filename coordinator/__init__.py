"""The physical world: it answers looks, applies moves and writes the trace."""
