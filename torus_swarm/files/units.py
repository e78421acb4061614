"""Durations, and the `NAME:key=value,…` form in which adversaries and faults are given."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from torus_swarm.errors import InputError, unknown_name

_SECONDS_IN = {"us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0}
_DURATION = re.compile(r"(\d+\.?\d*|\.\d+)(e-?\d)?\s*([a-zµ]*)")
LONGEST_SECONDS = 366 * 24 * 3600


def parse_seconds(text: str) -> float:
    """Read `5ms`, `0.2s`, `10m` or `2h`. A bare number is in seconds."""
    match = _DURATION.fullmatch(text.strip().lower())
    if match and (unit := _SECONDS_IN.get(match[3] or "s")):
        seconds = float(match[1] + (match[2] or "")) * unit
        if seconds <= LONGEST_SECONDS:
            return seconds
    raise InputError(f"{text!r} is not a duration of up to a year. Write 0, 5ms, 0.2s or 10m.")


def format_seconds(seconds: float) -> str:
    """Write a duration to the microsecond, as `parse_seconds` reads it."""
    return f"{seconds:.6f}".rstrip("0").rstrip(".") + "s"


def as_seconds(duration: float | str) -> float:
    return parse_seconds(duration) if isinstance(duration, str) else duration


Seconds = Annotated[float | str, as_seconds]
"""A public argument that is a number of seconds, or a duration such as "10s"."""


def check_timeout(limit: Seconds) -> float:
    """Return a time limit in seconds. It must be positive and finite."""
    seconds = as_seconds(limit)
    if not 0 < seconds < math.inf:
        raise InputError(f"A time limit of {seconds} s is of no use. Give a positive number.")
    return seconds


def parse_count(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text.strip()):
        raise InputError(f"{text!r} is not a whole number. Write 0, 1, 2 and so on.")
    return int(text)


def parse_probability(text: str) -> float:
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 1:
        raise InputError(f"{text!r} is not a probability. Write a number from 0 to 1, such as 0.2.")
    return value


def one_of(*words: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text.lower() not in words:
            raise unknown_name("value", text, words)
        return text.lower()

    return parse


def parse_settings(text: str, parsers: Mapping[str, Callable[[str], Any]]) -> dict[str, Any]:
    """Read `key=value,…`, each value with its key's parser."""
    settings = {}
    for item in filter(str.strip, text.split(",")):
        key, equals, value = (part.strip() for part in item.partition("="))
        key = key.lower()
        if not equals:
            raise InputError(f"{item!r} in {text!r} has no value. Write key=value,key=value.")
        if key not in parsers:
            raise unknown_name("key", key, parsers)
        if key in settings:
            raise InputError(f"{text!r} sets {key} twice. Keep one.")
        try:
            settings[key] = parsers[key](value)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return settings


def parse_robots(text: str) -> tuple[int, ...]:
    """Read `2` or `0+3+4`."""
    return tuple(dict.fromkeys(parse_count(number) for number in text.split("+")))


def parse_hosts(text: str) -> tuple[str, ...]:
    """Read `a` or `a+b`."""
    hosts = tuple(dict.fromkeys(name.strip() for name in text.split("+")))
    if not all(hosts):
        raise InputError(f"{text!r} lacks a host's name. Write a, or a+b for several.")
    return hosts


def check_robots_exist(chosen: Iterable[int], robots: int) -> None:
    for robot in chosen:
        if robot >= robots:
            raise InputError(f"There is no robot {robot}. Choose from 0 to {robots - 1}.")
