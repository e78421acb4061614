"""A line: a grid of one row."""

from dataclasses import dataclass

from torus_swarm.errors import InputError
from torus_swarm.model.grid import Grid
from torus_swarm.model.torus import MAX_RING, Torus, count_in


@dataclass(frozen=True)
class LineSpace(Grid):
    def check_size(self) -> None:
        if self.rows != 1 or not self.min_side <= self.cols <= MAX_RING:
            raise InputError(
                f"A {self.shape_name} is out of range. Give it {self.min_side} to {MAX_RING} nodes."
            )

    @classmethod
    def of(cls, size: object) -> Torus:
        return cls(1, count_in(size, "line"))

    @property
    def kind(self) -> str:
        return "line"

    @property
    def argument(self) -> int:
        return self.cols

    @property
    def shape_name(self) -> str:
        return f"line of {self.cols} nodes"
