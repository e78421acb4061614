"""Telling behaviour that has been seen from behaviour that has not, for any algorithm."""

import random
import sys
import sysconfig
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from torus_swarm.errors import AlgorithmError
from torus_swarm.model.space import Space
from torus_swarm.model.start import Start
from torus_swarm.model.view import AnyView
from torus_swarm.robot import algorithms
from torus_swarm.runtime.installation import OWN_FOLDERS
from torus_swarm.usercode.algorithm import LoadedAlgorithm

_LIBRARIES = "stdlib", "purelib"
_STARTS_KEPT = 8
_MOST_TRAITS = 20_000
_RIVALS = 12


def branches_taken(algorithm: LoadedAlgorithm, view: AnyView) -> set[Hashable]:
    """The steps from line to line that the algorithm's own code takes on this view."""
    taken: set[Hashable] = set()

    def on_call(frame: FrameType, *_: object) -> Callable[..., Any] | None:
        code, name, last = frame.f_code, frame.f_code.co_qualname, 0

        def on_line(frame: FrameType, event: str, result: object) -> Callable[..., Any]:
            nonlocal last
            taken.add((name, last, last := frame.f_lineno))
            if event == "return":
                taken.add((name, last, _outline(result)))
            return on_line

        return on_line if _is_the_algorithms(code) else None

    debugger = sys.gettrace()
    sys.settrace(on_call)
    try:
        with suppress(AlgorithmError):
            algorithm.actions(view)
    finally:
        sys.settrace(debugger)
    return taken


def _outline(result: object) -> str:
    """A line may hold several branches, which show only in what is returned."""
    if type(result) in (list, tuple, set):
        return f"{min(len(result), 3)} items"  # type: ignore[arg-type]
    return str(result) if result is None or type(result) is bool else ""


@cache
def _is_the_algorithms(code: CodeType) -> bool:
    file = Path(code.co_filename)
    libraries = [*OWN_FOLDERS, *(Path(sysconfig.get_path(n)) for n in _LIBRARIES)]
    is_bundled = file.is_relative_to(Path(algorithms.__file__).parent)
    return is_bundled or not any(map(file.is_relative_to, libraries))


class Coverage:
    """How often each trait has been seen, and some starts that lead to it."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._seen: Counter[Hashable] = Counter()
        self._traits: dict[Space, list[Hashable]] = defaultdict(list)
        self._starts: dict[tuple[Hashable, Space], list[Start]] = {}

    def note(self, traits: set[Hashable], start: Start) -> int:
        """Returns how often the rarest of them had been seen before."""
        if not traits:
            return sys.maxsize
        rarest = min(traits, key=self._seen.__getitem__)
        before = self._seen[rarest]
        if (rarest, start.space) not in self._starts:
            if len(self._starts) == _MOST_TRAITS:
                return sys.maxsize
            self._traits[start.space].append(rarest)
        starts = self._starts.setdefault((rarest, start.space), [])
        starts.append(start)
        if len(starts) > _STARTS_KEPT:
            # The fewer robots, the less a walk costs.
            starts.remove(max(self._rng.sample(starts, 3), key=lambda each: len(each.robots)))
        self._seen.update(traits)
        return before

    def promising(self, space: Space) -> Start | None:
        """A start on it that has led to a rare trait."""
        if not (traits := self._traits[space]):
            return None
        trait = min(self._rng.choices(traits, k=_RIVALS), key=self._seen.__getitem__)
        # A trait that cannot be had again must not keep all the attention.
        self._seen[trait] += 1
        return self._rng.choice(self._starts[trait, space])
