"""However a start is written down, it is read rightly or refused, and never misread."""

import random
import re
from pathlib import Path

import pytest
from support.renderings import DRESSINGS, LISTS, PICTURES, UNCLEAR, on_line

from torus_swarm import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

STARTS_FOR_EACH_FORM = 3

pytestmark = pytest.mark.filterwarnings("ignore:.*every blank cell")


def draw_start(rng):
    torus = Torus(rng.randint(3, 12), rng.randint(3, 12))
    robots = rng.sample(torus.nodes(), rng.randint(3, min(20, torus.size - 2)))
    towers = rng.choices(robots, k=rng.choice([0, 0, 3]))
    return Start(torus, tuple(sorted(robots + towers)))


def cases(name, render):
    rng = random.Random(name)
    for _ in range(STARTS_FOR_EACH_FORM):
        start = draw_start(rng)
        text = render(start)
        for dress in DRESSINGS.values():
            yield start, dress(text, rng), rng


def refusal(start, text, torus):
    """None if the text gives the start. Any other start fails the test."""
    Path("start").write_text(text)
    try:
        read = read_start(Path("start"), torus)
    except InputError as error:
        return f"{error}\n{text}"
    assert (read.torus, sorted(read.robots)) == (start.torus, list(start.robots)), text
    return None


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_is_read_and_at_worst_asks_for_its_size(name):
    for start, text, _ in cases(name, PICTURES[name]):
        assert refusal(start, text, start.torus) is None
        assert "--torus" in (refusal(start, text, None) or "--torus")


@pytest.mark.parametrize("name", LISTS)
def test_a_list_is_read_once_it_has_a_size(name):
    for start, text, _ in cases(name, LISTS[name]):
        assert refusal(start, text, start.torus) is None
        assert "--torus" in refusal(start, text, None)


@pytest.mark.parametrize("name", UNCLEAR)
def test_what_is_unclear_is_never_misread(name):
    for start, text, _ in cases(name, UNCLEAR[name]):
        for torus in start.torus, None:
            assert (refusal(start, text, torus) or "start").startswith("start")


@pytest.mark.parametrize("forms", [PICTURES, LISTS], ids=["pictures", "lists"])
def test_a_ring_is_never_misread(forms):
    rng = random.Random(1)
    for render in forms.values():
        for _ in range(STARTS_FOR_EACH_FORM):
            ring = Torus.ring(rng.randint(3, 12))
            start = Start(ring, tuple(sorted(rng.choices(ring.nodes(), k=rng.randint(2, 5)))))
            text = rng.choice(list(DRESSINGS.values()))(render(start), rng)
            for torus in ring, None:
                assert (refusal(start, text, torus) or "start").startswith("start")


@pytest.mark.parametrize("forms", [PICTURES, LISTS], ids=["pictures", "lists"])
def test_a_line_with_a_slip_is_never_skipped(forms):
    rng = random.Random(1)

    def slip(line):
        at = rng.choice([match.start() for match in re.finditer(r"[\d.]", line)] or [len(line)])
        return line[:at] + rng.choice(["q", "?", "qq", "NaN"]) + line[at + 1 :]

    for render in forms.values():
        for _ in range(3 * STARTS_FOR_EACH_FORM):
            start = draw_start(rng)
            text = on_line(render(start), rng, slip)
            for torus in start.torus, None:
                assert (refusal(start, text, torus) or "start").startswith("start")
