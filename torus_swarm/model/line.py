"""The name under which earlier releases pickled a line."""

from torus_swarm.model.grid import Grid

LineSpace = Grid
