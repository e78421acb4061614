"""What a check is asked: the starts and the schedules, with every default filled in."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from torus_swarm.checker.core.runner import UserCodeRunner, keep_deadline
from torus_swarm.checker.starts.batches import Batch, samples
from torus_swarm.checker.starts.selection import classes_when_forced, select
from torus_swarm.errors import InputError
from torus_swarm.files.starts import CountsLike, parse_counts
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.lawful import CLASSES, Starts, classes_named, spans
from torus_swarm.model.space import Space
from torus_swarm.model.start import MAX_ROBOTS, Start, check_robots_fit, rigid_start_may_exist
from torus_swarm.usercode.proxy import AlgorithmProxy

_WORDS = {"all": "rigid or symmetric ", "any": ""}


class NothingToCheck(InputError):
    """One size has no start to check. The other sizes of a sweep may still have some."""


@dataclass(frozen=True)
class Question:
    """The starts that one check must cover, and the words for them."""

    space: Space
    batches: Iterable[Batch]
    identity: str
    """What a checkpoint must match."""
    starts: str
    """Which starts a verdict covers, in words."""
    kind: str
    """The noun for one such start, as in "No rigid start exists"."""
    outside_theorem: str | None
    start: Start | None = None
    without_starts: tuple[int, ...] = ()
    """Numbers of robots that were asked for, and are known to have no start."""
    warning: str | None = None
    """Why no rule of a table can match in this space, if none can."""


def about_one_start(proxy: AlgorithmProxy, given: Start, force: bool) -> Question:
    return Question(
        given.space,
        [Batch("the start", [given])],
        identity=f"start {given.robots}{given.colours}",
        starts=f"one start of {len(given.robots)} robots",
        kind="given start",
        outside_theorem=proxy.admit(given, force, warn=False),
        start=given,
        warning=proxy.why_no_rule_matches(given.space),
    )


def about_sizes(
    proxy: AlgorithmProxy,
    runner: UserCodeRunner,
    space: Space,
    robots: CountsLike | None,
    classes: str | None,
    sample: int | None,
    seed: int,
    force: bool,
) -> Question:
    """Pose the question about all starts of these numbers of robots, or about a sample of them."""
    if sample is not None and sample < 1:
        raise InputError(f"A sample of {sample} checks nothing. Ask for 1 or more.")
    declared = proxy.ask(_declared_classes)
    are_classes_given, classes = bool(classes), (classes or declared or "rigid").lower()
    counts = parse_counts(robots) if robots is not None else None
    counts = counts or proxy.ask(_usual_counts, space, bool(sample))
    if not proxy.ask(_may_have_towers, counts):
        check_robots_fit(space, max(counts))  # This comes first, since --force would not help.
    outside = _admit(proxy, space, counts, classes, force)
    if outside and not are_classes_given:
        classes = proxy.ask(classes_when_forced, space, counts, classes)
    # A worker is stopped at the deadline, but trusted code answers in this process.
    check_deadline = partial(keep_deadline, runner) if proxy.source.is_trusted else None
    selections = proxy.ask(select, space, counts, classes, check_deadline)
    warning = proxy.why_no_rule_matches(space)
    for selection in selections:
        if not (selection.towers or selection.pictured is not None):
            check_robots_fit(space, selection.robots)
    is_narrowed = not all(selection.are_whole_classes for selection in selections)
    kind = _WORDS.get(classes, f"{classes} ") + (proxy.ask(_noun) if is_narrowed else "start")
    which = "" if classes == "rigid" else f", {classes}"
    if sample is None:
        every = [Batch(f"{selection.robots} robots", selection) for selection in selections]
        covered = f"every {kind} of {spans(counts)} robots"
        return Question(
            space, every, f"every class{which}", covered, kind, outside, warning=warning
        )
    if classes == "rigid" and not is_narrowed:
        selections = [each for each in selections if rigid_start_may_exist(space, each.robots)]
    possible = [selection.robots for selection in selections]
    return Question(
        space,
        samples(proxy, runner, selections, sample, seed) if selections else [],
        identity=f"{sample} samples with seed {seed} and robots {possible}{which}",
        starts=f"a sample, with seed {seed}, of the {kind}s of {spans(counts)} robots",
        kind=kind,
        outside_theorem=outside,
        without_starts=tuple(sorted(set(counts) - set(possible))),
        warning=warning,
    )


def _admit(
    proxy: AlgorithmProxy,
    space: Space,
    counts: list[int],
    classes: str,
    force: bool,
) -> str | None:
    reason = proxy.ask(_refuses, space, counts, classes)
    if reason and not force:
        raise proxy.refusal(reason, lambda other: not _refuses(other, space, counts, classes))
    return reason


def _refuses(algorithm: Algorithm, space: Space, counts: list[int], classes: str) -> str | None:
    declared = _declared_classes(algorithm) or "any"
    if not classes_named(classes) <= CLASSES[declared]:
        return (
            f"The algorithm is for {_WORDS.get(declared, f'{declared} ')}starts, and --classes"
            f" {classes} takes in others. Leave --classes out."
        )
    return next(filter(None, (algorithm.refuses_size(space, count) for count in counts)), None)


def _declared_classes(algorithm: Algorithm) -> str | None:
    return algorithm.starts.classes if algorithm.starts else None


def _may_have_towers(algorithm: Algorithm, counts: list[int]) -> bool:
    starts = algorithm.starts
    return bool(starts and (starts.towers or starts.pictures) and max(counts) in starts.counts)


def _noun(algorithm: Algorithm) -> str:
    return (algorithm.starts or Starts).noun


def _usual_counts(algorithm: Algorithm, space: Space, at_every_density: bool) -> list[int]:
    usual = list(algorithm.default_counts())
    if at_every_density:
        dense = range(3, min(space.size - 3, MAX_ROBOTS) + 1)
        lawful = [count for count in dense if not algorithm.refuses_size(space, count)]
        return lawful or list(dense if len(usual) > 1 else usual) or usual
    if not space.is_plain or (algorithm.starts and not algorithm.starts.are_whole_classes):
        fitting = [count for count in usual if count <= space.size]
        return usual if _may_have_towers(algorithm, usual) else fitting or usual
    return [count for count in usual if count <= space.size - 3] or usual[:1]
