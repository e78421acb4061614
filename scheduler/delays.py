"""`--delay`: how long messages are held. Every distribution is cut off, so every hold ends."""

import random
from collections.abc import Callable
from typing import Literal, get_args

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.files.units import parse_seconds

Phase = Literal["look", "snapshot", "light", "move"]
PHASES: tuple[Phase, ...] = get_args(Phase)
Draw = Callable[[random.Random], float]

_PARETO_SHAPE = 1.5


def no_delay(rng: random.Random) -> float:
    return 0


def _constant(text: str) -> Draw:
    seconds = _duration(text)
    return (lambda rng: seconds) if seconds else no_delay


def _uniform(text: str) -> Draw:
    low, _, high = text.replace("..", "-").replace(":", "-").rpartition("-")
    least, most = _duration(low or "0"), _duration(high)
    if least > most:
        raise InputError(f"The delay uniform:{text} runs backwards. Write the shorter one first.")
    return lambda rng: rng.uniform(least, most)


def _exponential(text: str) -> Draw:
    mean = _duration(text)
    return lambda rng: mean * min(rng.expovariate(1), 20)


def _pareto(text: str) -> Draw:
    mean = _duration(text)
    least = (_PARETO_SHAPE - 1) / _PARETO_SHAPE
    return lambda rng: mean * min(least * rng.paretovariate(_PARETO_SHAPE), 200)


_DISTRIBUTIONS = {"const": _constant, "uniform": _uniform, "exp": _exponential, "pareto": _pareto}
_OTHER_NAMES = {"constant": "const", "exponential": "exp", "heavy": "pareto"}


def parse_delays(text: str) -> dict[Phase, Draw]:
    """Read `exp:5ms` or `1ms,move=uniform:0-20ms`. An entry with no phase covers the rest."""
    given: dict[str, Draw] = {}
    for entry in text.lower().split(","):
        phase, _, distribution = (part.strip() for part in entry.rpartition("="))
        if phase and phase not in PHASES:
            raise unknown_name("phase", phase, PHASES)
        if phase in given:
            raise InputError(f"The delay {text!r} sets {phase or 'all phases'} twice. Keep one.")
        name, colon, argument = distribution.partition(":")
        name, argument = (_OTHER_NAMES.get(name, name), argument) if colon else ("const", name)
        if name not in _DISTRIBUTIONS:
            raise unknown_name("distribution", name, _DISTRIBUTIONS)
        given[phase] = _DISTRIBUTIONS[name](argument.strip())
    return {phase: given.get(phase) or given.get("") or no_delay for phase in PHASES}


def _duration(text: str) -> float:
    seconds = parse_seconds(text)
    if seconds and not text.strip()[-1].isalpha():
        raise InputError(f"The delay {text!r} has no unit. Write {text}ms or {text}s.")
    return seconds
