"""Fills in what a campaign leaves open, from what all its algorithms declare.

A size or a start is *lawful* if every algorithm claims to work for it.
"""

from msgspec.structs import replace

from torus_swarm.deploy.stress.algorithms import NamedProxy
from torus_swarm.deploy.stress.campaign import DEFAULT_FAULTS, HOST_FAULTS, Campaign, Counts
from torus_swarm.errors import InputError
from torus_swarm.files.spaces import KINDS_WITH_FILES, spaces_named
from torus_swarm.files.starts import StartLike, parse_counts
from torus_swarm.model.algorithm import Algorithm
from torus_swarm.model.families import families_for
from torus_swarm.model.kinds import PLURALS, keyword_for
from torus_swarm.model.lawful import CLASSES, spans
from torus_swarm.model.space import Orientation, Space
from torus_swarm.model.start import Start
from torus_swarm.scheduler.adversaries import ADVERSARIES, CAMPAIGN_ADVERSARIES

_USUAL_RUNS = 100
"""The default number of runs. With a budget, there are as many as fit."""
_USUAL_ROBOTS = range(3, 13)
_MOST_ROBOTS_SCOUTED = 100


def spaces_of(campaign: Campaign) -> list[Space]:
    sizes = {kind: getattr(campaign, key) for kind, key in PLURALS.items()}
    return [space.oriented(campaign.orientation) for space in spaces_named(sizes)]


def with_its_start_read(campaign: Campaign, proxy: NamedProxy) -> Campaign:
    """Replace a given start by its nodes and space, so that resuming does not need its file."""
    if campaign.start is None:
        return campaign
    space = next(iter(spaces_of(campaign)), None)
    given: StartLike = campaign.start
    if campaign.colours and isinstance(campaign.start, list):
        torus = space or proxy.declaration.torus
        given = Start(torus, tuple(campaign.start), campaign.colours)
    start = proxy.choose_start(space, None, given, seed=0)
    campaign = _on(campaign, [start.space])
    colours = start.colours or None
    return replace(campaign, start=list(start.robots), colours=colours, robots=len(start.robots))


def with_defaults(campaign: Campaign, proxies: list[NamedProxy]) -> Campaign:
    """Fill in the orientation, spaces, robots, faults, runs, families and adversaries left open."""
    needed = max((each.declaration.orientation for each in proxies), key=list(Orientation).index)
    if not campaign.orientation and needed is not Orientation.NONE:
        campaign = replace(campaign, orientation=str(needed))
    if not spaces_of(campaign):
        counts = [] if campaign.robots is None else parse_counts(campaign.robots)
        campaign = _on(campaign, _usual_spaces(proxies, counts))
    if campaign.robots is None:
        each = (_lawful_counts(proxies, torus) for torus in spaces_of(campaign))
        lawful = sorted(set().union(*each)) or list(_USUAL_ROBOTS)
        campaign = replace(
            campaign,
            robots=_written([count for count in lawful if count in _USUAL_ROBOTS] or lawful[:1]),
            scouted_robots=campaign.scouted_robots or _written(lawful),
        )
    is_new = campaign.names is None
    if is_new and (campaign.hosts or campaign.agents) and campaign.faults == DEFAULT_FAULTS:
        campaign = replace(campaign, faults=[*DEFAULT_FAULTS, *HOST_FAULTS])
    return replace(
        campaign,
        # Scouts need to ask the algorithm, and a robot's own program cannot be asked.
        scouts=False if campaign.robot_command else campaign.scouts,
        runs=campaign.runs or (_USUAL_RUNS if campaign.budget is None else None),
        families=campaign.families or ",".join(families_for(classes_for(proxies))),
        adversaries=campaign.adversaries or ",".join(_usual_adversaries(proxies)),
    )


def classes_for(proxies: list[NamedProxy]) -> str:
    """The narrowest class of starts that any of them declares."""
    declared = (proxy.ask(_classes) for proxy in proxies)
    return min(declared, key=lambda name: len(CLASSES[name]))


def _on(campaign: Campaign, spaces: list[Space]) -> Campaign:
    """Return the campaign with these spaces in place of its own."""
    keywords = list(map(keyword_for, spaces))
    sizes = {
        key: ",".join(str(each[kind]) for each in keywords if kind in each) or None
        for kind, key in PLURALS.items()
    }
    return replace(campaign, **sizes)


def with_its_spaces_read(campaign: Campaign) -> Campaign:
    """Replace each file that holds a space by its content, so that resuming does not need it."""
    for kind in KINDS_WITH_FILES:
        spaces = spaces_named({kind: getattr(campaign, PLURALS[kind])})
        text = ",".join(str(space.argument) for space in spaces)
        campaign = replace(campaign, **{PLURALS[kind]: text or None})
    return campaign


def _usual_spaces(proxies: list[NamedProxy], counts: list[int]) -> list[Space]:
    """Return the first algorithm's default spaces that suit all, and if possible the `counts`."""
    candidates = proxies[0].ask(Algorithm.default_spaces)
    lawful = [torus for torus in candidates if _lawful_counts(proxies, torus)]
    if not lawful and len(proxies) > 1:
        raise InputError(
            "These algorithms declare no size in common. Give --torus or --ring, with --robots"
            " and --force, or run a campaign for each."
        )
    roomy = [torus for torus in lawful if set(counts) & set(_lawful_counts(proxies, torus))]
    return roomy or lawful or candidates[:1]


def _lawful_counts(proxies: list[NamedProxy], torus: Space) -> list[int]:
    """Return the numbers of robots that every algorithm takes in this space."""
    each = (set(proxy.ask(_counts_claimed, torus)) for proxy in proxies)
    return sorted(set.intersection(*each))


def _usual_adversaries(proxies: list[NamedProxy]) -> list[str]:
    return [
        name
        for name in CAMPAIGN_ADVERSARIES
        if all(e.declaration.synchrony.allows(ADVERSARIES[name].synchrony) for e in proxies)
    ]


def _classes(algorithm: Algorithm) -> str:
    return algorithm.starts.classes if algorithm.starts else "rigid"


def _counts_claimed(algorithm: Algorithm, torus: Space) -> list[int]:
    """Return the numbers of robots that an algorithm takes in this space.

    If it names none, they are sought among those from three on that leave three nodes empty.
    """
    starts = algorithm.starts
    are_named = starts and (starts.robots is not None or starts.pictures)
    counts = range(1, torus.size + 1) if are_named else range(3, max(3, torus.size - 3) + 1)
    return [n for n in counts[:_MOST_ROBOTS_SCOUTED] if not algorithm.refuses_size(torus, n)]


def _written(counts: list[int]) -> Counts:
    """Write sorted counts as a range such as `3-12`, or as a list if they have gaps."""
    has_gaps = counts[-1] - counts[0] >= len(counts)
    return counts if has_gaps else spans(counts)
