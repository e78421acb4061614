"""The distributions of time that `--delay` and the fault `latency` take.

A distribution is a sum of terms, such as `40ms+exp:5ms`. Every term has a largest value, so that
every hold ends.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal, NamedTuple, get_args

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.measurements import path_of, read_measurements
from torus_swarm.files.units import parse_seconds

Phase = Literal["look", "snapshot", "light", "move"]
PHASES: tuple[Phase, ...] = get_args(Phase)
Draw = Callable[[random.Random], float]

_PARETO_SHAPE = 1.5
# Where the two unbounded distributions are cut off, as multiples of their means.
_EXPONENTIAL_CUTOFF, _PARETO_CUTOFF = 20, 200


@dataclass(frozen=True)
class Distribution:
    """A random number of seconds. `draw` takes the generator, so that runs can be seeded."""

    text: str
    mean: float = field(compare=False)
    longest: float = field(compare=False)
    draw: Draw = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.text


class _Term(NamedTuple):
    mean: float
    longest: float
    draw: Draw


def _constant(text: str) -> _Term:
    seconds = _duration(text)
    return _Term(seconds, seconds, lambda rng: seconds)


def _uniform(text: str) -> _Term:
    low, _, high = text.replace("..", "-").replace(":", "-").rpartition("-")
    least, most = _duration(low or "0"), _duration(high)
    if least > most:
        raise InputError(f"The delay uniform:{text} runs backwards. Write the shorter one first.")
    return _Term((least + most) / 2, most, lambda rng: rng.uniform(least, most))


def _exponential(text: str) -> _Term:
    mean = _duration(text)
    return _Term(
        mean,
        mean * _EXPONENTIAL_CUTOFF,
        lambda rng: mean * min(rng.expovariate(1), _EXPONENTIAL_CUTOFF),
    )


def _pareto(text: str) -> _Term:
    mean = _duration(text)
    scale = (_PARETO_SHAPE - 1) / _PARETO_SHAPE  # With it, the factor below has the mean 1.
    return _Term(
        mean,
        mean * _PARETO_CUTOFF,
        lambda rng: mean * min(scale * rng.paretovariate(_PARETO_SHAPE), _PARETO_CUTOFF),
    )


def _measured(text: str) -> _Term:
    values = read_measurements(path_of(text))
    return _Term(fmean(values), max(values), lambda rng: rng.choice(values))


_TERMS = {
    "const": _constant,
    "uniform": _uniform,
    "exp": _exponential,
    "pareto": _pareto,
    "file": _measured,
}
_OTHER_NAMES = {"constant": "const", "exponential": "exp", "heavy": "pareto"}


def parse_distribution(text: str) -> Distribution:
    """Read one term, such as `exp:5ms`, or several that are joined by `+`."""
    terms = [_parse_term(term) for term in text.split("+")]
    draws = [term.draw for term in terms]
    draw = draws[0] if len(draws) == 1 else lambda rng: sum(each(rng) for each in draws)
    mean, longest = sum(term.mean for term in terms), sum(term.longest for term in terms)
    return Distribution(text.strip(), mean, longest, draw)


def _parse_term(text: str) -> _Term:
    name, colon, argument = text.partition(":")
    if not colon:
        return _constant(text.strip())
    name = name.strip().lower()
    name = _OTHER_NAMES.get(name, name)
    if name not in _TERMS:
        raise unknown_name("distribution", name, _TERMS)
    return _TERMS[name](argument.strip())


def parse_delays(text: str) -> dict[Phase, Distribution]:
    """Read `exp:5ms` or `1ms,move=uniform:0-20ms`. An entry with no phase covers the rest."""
    given: dict[str, Distribution] = {}
    for entry in text.split(","):
        phase, equals, distribution = entry.partition("=")
        if not equals or ":" in phase:  # The sign may be part of a file's name.
            phase, distribution = "", entry
        phase = phase.strip().lower()
        if phase and phase not in PHASES:
            raise unknown_name("phase", phase, PHASES)
        if phase in given:
            raise InputError(f"The delay {text!r} sets {phase or 'all phases'} twice. Keep one.")
        given[phase] = parse_distribution(distribution)
    others = given.get("") or parse_distribution("0")
    return {phase: given.get(phase, others) for phase in PHASES}


def parse_delay_change(text: str) -> tuple[float, str]:
    """Split `2s=exp:5ms` into the time of the change and the delay from then on, still as text."""
    time, _, delay = text.partition("=")
    try:
        if delay.strip():
            return parse_seconds(time), delay.strip()
    except InputError:
        pass
    raise InputError(f"{text!r} is no change of delay. Write TIME=DELAY, as in 2s=exp:5ms.")


def _duration(text: str) -> float:
    seconds = parse_seconds(text)
    if seconds and not text.strip()[-1].isalpha():
        raise InputError(f"The delay {text!r} has no unit. Write {text}ms or {text}s.")
    return seconds
