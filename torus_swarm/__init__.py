"""Anonymous, memoryless robots gather on a torus. docs/python.md lists the public names."""

from torus_swarm.view import Move, View

__all__ = ["Move", "View"]
