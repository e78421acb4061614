"""A run as a bounded series of pictures."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from operator import attrgetter
from typing import NamedTuple

from torus_swarm.reports.picture import Entry, SwarmPicture, key_to
from torus_swarm.reports.playback import Playback, ground_key, playback_steps
from torus_swarm.reports.shapes import Ink
from torus_swarm.reports.story import Story
from torus_swarm.reports.strikes import strike_key, strikes_in

MAX_FRAMES = 300

_FRAMES_A_MOVE = 5
_FIRST_MS, _GLIDE_MS, _REST_MS, _LIGHT_MS, _LAST_MS = 1200, 50, 100, 300, 2500


class AnimationFrame(NamedTuple):
    picture: SwarmPicture
    milliseconds: int


def animate(story: Story) -> Iterator[AnimationFrame]:
    """Yield the frames of a run, at most MAX_FRAMES of them.

    In a short run each robot glides to its node. A long run skips steps evenly.
    """
    steps, playback, key = playback_steps(story), Playback(story), _key(story)
    budget = MAX_FRAMES - 1
    stride = max(1, ceil(len(steps) / budget))
    glides = min(_FRAMES_A_MOVE, budget // max(1, len(steps)))

    def frame(picture: SwarmPicture, milliseconds: int, is_last: bool = False) -> AnimationFrame:
        caption = _progress(playback, is_last)
        if is_last and story.world.end and story.world.end.verdict != picture.kind:
            caption += f": {story.world.end.verdict}"
        return AnimationFrame(replace(picture, caption=caption, key=key), milliseconds)

    for done, step in enumerate(steps):
        moves = [change for change in step.changes if change.kind == "move"]
        playback.look_until(step.event)
        if done % stride == 0:
            rest = _REST_MS if moves else _LIGHT_MS
            yield frame(playback.picture(), rest if done else _FIRST_MS)
        for glide in range(1, glides if moves else 0):
            yield frame(playback.picture(moves, glide / glides), _GLIDE_MS)
        playback.apply(step)
    yield frame(playback.picture(), _LAST_MS, is_last=True)


def _progress(playback: Playback, is_last: bool) -> str:
    rounds = playback.story.rounds
    if rounds is None:
        return f"move {playback.moves:,} of {playback.story.world.moves:,}"
    done = len(rounds) if is_last else bisect_left(rounds, playback.events, key=attrgetter("event"))
    return f"round {done:,} of {len(rounds):,}"


def _key(story: Story) -> list[Entry]:
    """Return one key for the whole animation, so that all frames have the same size."""
    marks = key_to(mark for phase in story.phases for mark in phase.marks)
    ages = [Entry("disc", Ink.HELD, "fresh"), Entry("disc", Ink.STALE, "stale")]
    faults = strike_key(strikes_in(story))
    return marks + ground_key(story) + faults + (ages if story.rounds is None else [])
