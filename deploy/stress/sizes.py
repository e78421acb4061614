"""The spaces and numbers of robots that a campaign covers."""

from itertools import product

from torus_swarm.checker.starts.selection import Selection, select
from torus_swarm.deploy.stress.algorithms import NamedProxy
from torus_swarm.deploy.stress.campaign import Campaign, Counts
from torus_swarm.deploy.stress.defaults import classes_for, spaces_of
from torus_swarm.errors import InputError
from torus_swarm.files.starts import parse_counts
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.start import rigid_start_may_exist


def sizes_to_run(campaign: Campaign, proxies: list[NamedProxy]) -> list[Selection]:
    """Return the pairs of a space and a number of robots to run, by rising number.

    A number that one space cannot take is used on the others. No number or space is silently left
    out: one with no usable pair is kept, or raises InputError if an algorithm refuses it.
    """
    every = _every_size(campaign, proxies, proxies[0], campaign.robots)
    for robots in set(parse_counts(campaign.robots or [])) - {size.robots for size in every}:
        raise InputError(f"{robots} robots fit on none of the spaces. Use fewer, or a larger one.")
    usable = _usable(campaign, proxies, every)
    counts, spaces = {size.robots for size in usable}, {size.space for size in usable}
    rest = [size for size in every if size.robots not in counts or size.space not in spaces]
    for size, proxy in product(rest, proxies):
        proxy.admit_size(size.space, size.robots, campaign.force)
    return sorted([*usable, *rest], key=lambda size: size.robots)


def sizes_to_scout(
    campaign: Campaign, proxies: list[NamedProxy], own: NamedProxy
) -> list[Selection]:
    counts = campaign.scouted_robots or campaign.robots
    return _usable(campaign, proxies, _every_size(campaign, proxies, own, counts))


def _every_size(
    campaign: Campaign, proxies: list[NamedProxy], own: NamedProxy, counts: Counts | None
) -> list[Selection]:
    wanted, classes = parse_counts(counts or []), classes_for(proxies)
    sizes = [
        size
        for space in spaces_of(campaign)
        for size in own.ask(select, space, wanted, classes)
        if size.robots <= space.size or size.towers or campaign.start
    ]
    return sorted(sizes, key=lambda size: size.robots)


def _usable(
    campaign: Campaign, proxies: list[NamedProxy], sizes: list[Selection]
) -> list[Selection]:
    """Keep the sizes that have starts, and that every algorithm takes or is forced to."""
    sizes = list(filter(_has_starts, sizes))
    for proxy in [] if campaign.force else proxies:
        sizes = proxy.ask(_taken, sizes)
    return sizes


def _taken(algorithm: Algorithm, sizes: list[Selection]) -> list[Selection]:
    return [size for size in sizes if not algorithm.refuses_size(size.space, size.robots)]


def _has_starts(size: Selection) -> bool:
    if size.pictured is not None:
        return bool(size.pictured)
    needs_rigidity = size.are_whole_classes and size.classes == "rigid"
    return not needs_rigidity or rigid_start_may_exist(size.space, size.robots)
