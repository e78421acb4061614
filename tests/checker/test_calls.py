"""How often a check calls an algorithm, and what it shows it."""

import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from torus_swarm import Torus, verify
from torus_swarm.files.spaces import spaces_named
from torus_swarm.model.looks import PlacementBatch
from torus_swarm.model.numbered import numbered_space
from torus_swarm.model.senses import Multiplicity, Senses

SPARE_CALLS = 5000
LOGGING = """
import os
import torus_swarm
from torus_swarm import Move

LOG = os.open({log!r}, os.O_WRONLY | os.O_CREAT | os.O_APPEND)

{decorator}
def decide(view):
    os.write(LOG, repr(str(view)).encode() + b"\\n")
    return {answer}
"""


def checked(answer, decorator="", **options):
    """Return the result of a check, and how often it asked about each view."""
    log = Path("calls.log").absolute()
    Path("logged.py").write_text(LOGGING.format(log=str(log), decorator=decorator, answer=answer))
    result = verify(algorithm="logged.py", **options)
    return result, Counter(log.read_text().splitlines())


def beyond_twice(calls):
    return sum(max(0, count - 2) for count in calls.values())


@pytest.mark.parametrize("workers", [1, 2])
def test_a_view_is_asked_about_at_most_twice_across_sizes_and_models(workers):
    result, calls = checked(
        "torus_swarm.decide(view)", torus="5x6", robots="3-5", model="async,ssync", workers=workers
    )
    assert (result.verdict, len(calls) > 5 * SPARE_CALLS) == ("holds", True)
    assert 0 < beyond_twice(calls) <= SPARE_CALLS
    assert calls.total() < 1.5 * len(calls)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_failures_of_a_sweep_share_the_spare_calls(workers):
    short_sighted = "@torus_swarm.algorithm(ring=8, sight=3)"
    result, calls = checked(
        "Move.STAY", short_sighted, ring="8-19", robots=4, keep_going=True, workers=workers
    )
    assert {row.verdict for row in result.by_size} == {"fails"}
    assert 0 < beyond_twice(calls) <= SPARE_CALLS


SPACES = [
    Torus(5, 6),
    Torus(6, 4),
    Torus(4, 4).oriented("chirality"),
    Torus(5, 3).oriented("compass"),
    *spaces_named({"ring": 7}),
    *spaces_named({"line": 5}),
    *spaces_named({"grid": "3x4,..@./..../.@../...."}),
]


@pytest.mark.parametrize("torus", SPACES, ids=range(len(SPACES)))
@pytest.mark.parametrize("sight", [None, 1, 4])
def test_a_key_unpacks_into_the_views_that_a_robot_is_served(torus, sight):
    rng, space = random.Random(1), numbered_space(torus)
    for multiplicity in Multiplicity:
        for letters, counted in ("", False), ("GW", False), ("GWB", True):
            senses = Senses(sight, multiplicity, letters, counted)
            looks, model = space.looks(senses), torus.model(senses)
            scene = model.empty_occupancy()
            nodes = rng.choices(rng.sample(torus.nodes(), 3), k=6)
            colours = np.array([rng.randrange(len(letters) or 1) for _ in nodes])
            shown = [letters[colour : colour + 1] for colour in colours]
            for node, letter in zip(nodes, shown, strict=True):
                scene.add(node, letter)
            numbers = np.array([space.numbers[node] for node in nodes])
            everyone = np.ones((1, 6), dtype=bool)
            contents = looks.contents(
                PlacementBatch(numbers[None], colours[None], everyone, everyone)
            )
            keys, _ = looks.least_images(contents, np.zeros(6, dtype=int), numbers, colours)
            images = looks.images_of(keys)
            for robot, key in enumerate(keys):
                served = {model.view(scene, nodes[robot], f, shown[robot]) for f in model.frames}
                views = [images.view(robot, frame) for frame in looks.frames]
                assert views == looks.view_of(key).images(looks.frames)
                assert (set(views), len(images.frames_alike(robot))) == (served, len(served))
