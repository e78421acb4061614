"""The starts that the paper's theorem covers."""

from torus_swarm import Starts, Torus

MIN_SIDE = 5
MIN_ROBOTS = 3


def _outside_the_theorem(torus: Torus, robots: int) -> str | None:
    if min(torus.rows, torus.cols) < MIN_SIDE:
        return (
            f"The protocol needs sides of {MIN_SIDE} or more, and the torus is {torus}."
            " Use 5x6 or larger."
        )
    if torus.rows == torus.cols:
        return (
            f"The torus is square ({torus}), so robots cannot tell rows from columns."
            f" Use unequal sides, such as {torus.rows}x{torus.cols + 1}."
        )
    if robots < MIN_ROBOTS:
        return f"The protocol needs at least {MIN_ROBOTS} robots, not {robots}. Add some."
    if robots > torus.size - 3:
        return (
            f"No rigid start exists for {robots} robots on {torus}: with fewer than 3 empty nodes,"
            f" a symmetry always remains. Use at most {torus.size - 3} robots."
        )
    return None


STARTS = Starts(classes="rigid", unless_size=_outside_the_theorem)
