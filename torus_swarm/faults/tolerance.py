"""Claims such as `crash:most=2`, which name the faults that an algorithm says it tolerates.

A claim is also the adversary's budget: it may strike so often, and the algorithm is still to blame
if the goal is missed.
"""

import random
from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from torus_swarm.errors import InputError, unknown_name
from torus_swarm.faults import FAULTS
from torus_swarm.faults.base import Fault
from torus_swarm.files.units import parse_count, parse_settings
from torus_swarm.model.algorithm import Declaration
from torus_swarm.model.senses import Senses
from torus_swarm.model.start import Start

TOLERABLE = {name: kind for name, kind in FAULTS.items() if kind.claim_settings is not None}
NO_CLAIM = "none"
_MOST_STRIKES_OF_A_KIND = 100


class Tolerance(NamedTuple):
    """A claim to tolerate up to `most` strikes of one kind. Only crashes use `where` and `meet`."""

    kind: type[Fault]
    most: int = 1
    where: str = "anywhere"
    meet: str = "survivors"

    def __str__(self) -> str:
        """Write the claim as `--tolerate` takes it, without the settings that are defaults."""
        given = self._asdict().items()
        settings = [f"{key}={it}" for key, it in given if it != self._field_defaults.get(key, it)]
        return f"{self.kind.name}:{','.join(settings)}".rstrip(":")


def parse_tolerances(texts: Iterable[str]) -> list[Tolerance]:
    """Read claims such as `crash:most=2`. Each kind of fault may be named once."""
    found: dict[type[Fault], Tolerance] = {}
    for text in texts:
        name, _, rest = text.partition(":")
        if (kind := TOLERABLE.get(name.strip().lower())) is None:
            if name.strip().lower() in FAULTS:
                raise InputError(f"Every algorithm must survive {name}. Inject it with --fault.")
            raise unknown_name("fault to tolerate", name, TOLERABLE)
        if kind in found:
            raise InputError(f"{kind.name} is tolerated twice. Write {kind.name}:most=2, once.")
        try:
            settings = parse_settings(rest, {"most": parse_count, **(kind.claim_settings or {})})
        except InputError as error:
            raise InputError(f"In the claim {text!r}: {error}") from None
        if settings.get("most") == 0:
            raise InputError(f"{text!r} allows no fault. Leave it out, or write {NO_CLAIM}.")
        found[kind] = Tolerance(kind, **settings)
    return list(found.values())


def tolerating(declaration: Declaration, tolerate: str | Iterable[str] | None) -> Declaration:
    """Return the declaration with its claims checked, sorted and spelt in one way.

    `tolerate` is the value of `--tolerate`. If it is given, it replaces the declared claims.
    """
    texts = [tolerate] if isinstance(tolerate, str) else list(map(str, tolerate or ()))
    is_dropped = [text.strip().lower() for text in texts] == [NO_CLAIM]
    tolerances = [] if is_dropped else parse_tolerances(texts or declaration.tolerates)
    for each in tolerances:
        check_lights(each.kind, declaration.senses)
    return replace(declaration, tolerates=tuple(sorted(map(str, tolerances))))


def check_lights(kind: type[Fault], senses: Senses) -> None:
    if kind.needs_lights and len(senses.colours) < 2:
        raise InputError(f"{kind.name} needs two colours or more. Declare them, or leave it out.")


def claimed_faults(claim: Iterable[Tolerance], start: Start, seed: int) -> list[str]:
    """Return `--fault` texts that use the claims' budget in one run.

    Each fault is due after a random number of moves, before the robots could have met.
    """
    rng, faults = random.Random(f"{seed} claim"), []
    for each in claim:
        moves = max(start.space.least_total_distance(start.robots), 1)
        most = len(start.robots) - 1 if each.kind.is_lasting else _MOST_STRIKES_OF_A_KIND
        for _ in range(min(each.most, most)):
            faults.append(f"{each.kind.name}:after={rng.randrange(moves)}")
    return faults
