"""The page works out what a robot saw. It must be the view that the model gives the algorithm."""

import random
from itertools import product

import msgspec
import numpy as np
import pytest

from torus_swarm.model.kinds import parse_space
from torus_swarm.model.senses import Multiplicity, Senses, occupancy_of
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus
from torus_swarm.reports.layouts import layout_of, view_data

VIEWS_IN_THE_PAGE = """async (cases) => {
  const [{ viewOf, wallsSeen }, { World }] = [await import("view"), await import("world")];
  const seen = ([story, look]) =>
    [viewOf(new World(story), look), wallsSeen(story, story.start[0], look.frame)];
  return JSON.stringify(JSON.parse(cases).map(seen));
}"""


def cases():
    rng = random.Random(1)
    spaces = Torus(3, 4), Torus(7, 5), Torus(6, 6), Torus.ring(3), Torus.ring(9)
    walled = "grid 2x2", "grid 4x3 with chirality", "grid .@./.../.../... with compass", "line 4"
    spaces += tuple(map(parse_space, walled))
    lights = ("", False), ("WRB", False), ("WRB", True)
    for torus, sight, multiplicity, lit in product(spaces, (None, 1, 2), Multiplicity, lights):
        model = torus.model(Senses(sight, multiplicity, *lit))
        for frame in model.frames:
            nodes = rng.choices(rng.sample(torus.nodes(), 3), k=6)
            colours = "".join(rng.choices(lit[0], k=6)) if lit[0] else ""
            misread = rng.choice([None, rng.choice([n for n in torus.nodes() if n != nodes[0]])])
            phantom = rng.choice([None, *lit[0]])
            yield model, Start(torus, tuple(nodes), colours), frame, (misread, phantom)


def for_the_page(model, start, frame, misread):
    senses = msgspec.structs.asdict(model.senses) | {"countColours": model.senses.count_colours}
    layout, view = layout_of(start.torus)._asdict(), view_data(model)
    needed = "size", "wraps", "obstacles"
    layout, view["layout"] = ({key: d[key] for key in needed} for d in (layout, view["layout"]))
    story = {"layout": layout, "view": view, "model": senses}
    story |= {"start": start.robots, "startColours": list(start.colours)}
    return story, {"robot": 0, "frame": frame, "misread": misread[0], "misread_colour": misread[1]}


def cells_of(view):
    counts = view.occupied.astype(int) if view.counts is None else view.counts.copy()
    counts[0, 0] = max(counts[0, 0], 1 + view.multiplicity)
    return {
        (row, col): (counts[row, col], "" if view.colours is None else view.colours[row, col])
        for row, col in np.argwhere(view.occupied).tolist()
    }


@pytest.mark.lab
def test_the_page_shows_the_real_view_in_every_model(open_report, write_run):
    page, all_cases = open_report(write_run()), list(cases())
    sent = msgspec.json.encode([for_the_page(*case) for case in all_cases]).decode()
    shown = msgspec.json.decode(page.evaluate(VIEWS_IN_THE_PAGE, sent))
    for (model, start, frame, misread), (seen, walls) in zip(all_cases, shown, strict=True):
        view = model.view(occupancy_of(start), start.robots[0], frame, start.colours[:1], *misread)
        described = view_data(model)
        size = described["layout"]["size"]
        cells = {
            tuple(np.subtract(cell["at"], described["own"]) % size): (
                cell["count"],
                cell["colours"],
            )
            for cell in seen
        }
        assert (size, cells) == (view.occupied.shape, cells_of(view)), (model, start, frame)
        walls = sorted(list(np.subtract(cell, described["own"]) % size) for cell in walls)
        assert walls == np.argwhere(view.walls).tolist(), (model, start, frame)
