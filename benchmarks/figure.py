"""One row of the benchmark's table."""

from typing import NamedTuple

HEADING = "| Measure | Measured | Target | | From |\n|---|---|---|---|---|"


class Figure(NamedTuple):
    measure: str
    detail: str
    value: float
    target: float | None = None
    at_least: bool = False

    def row(self) -> str:
        target = verdict = ""
        if self.target is not None:
            is_met = self.value >= self.target if self.at_least else self.value <= self.target
            target = f"{'≥' if self.at_least else '≤'} {self.target:g}"
            verdict = "met" if is_met else "**missed**"
        return f"| {self.measure} | {self.value:.2f} | {target} | {verdict} | {self.detail} |"
