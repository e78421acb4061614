"""One row of the benchmark's table."""

from typing import NamedTuple

HEADING = "| Measure | Measured | From |\n|---|---|---|"


class Figure(NamedTuple):
    measure: str
    detail: str
    value: float

    def row(self) -> str:
        return f"| {self.measure} | {self.value:.2f} | {self.detail} |"
