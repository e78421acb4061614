"""`.web-algo` files, written here in RoASt's format."""

from itertools import product
from pathlib import Path

import pytest

import torus_swarm
from torus_swarm import Action, InputError, Move, Start
from torus_swarm.files.tables import read_table
from torus_swarm.model.senses import occupancy_of

# One robot walks round an obstacle.
ROUND = """****** OPTIONS ******
version: 1
walls:
  - - 0
    - 0
chirality: true
visibilityRange: 1
colors:
  A: 1
  O: 2
dimension: 2

****** INITIAL CONFIGURATIONS ******
.......
.WWWWW.
.WA..W.
.W.O.W.
.W...W.
.WWWWW.
.......

****** RULES ******
@alias N {.,O}

# along the wall
 W
.A. -> right, A
 N

# corner
 W
WA. -> right, A
 .
"""


def written(text):
    Path("round.web-algo").write_text(text)
    return "round.web-algo"


def test_the_files_own_grid_and_start_are_defaults():
    check = torus_swarm.verify(algorithm=written(ROUND))
    assert (check.verdict, check.starts) == ("holds", 1)
    assert (check.scope.space, check.scope.model) == ("grid .../.@./... with chirality", "fsync")
    assert check.rules.keys() == {"along the wall", "corner"}
    assert torus_swarm.verify(algorithm="round.web-algo", grid="3x3").failure == "neglected"
    other = torus_swarm.verify(algorithm="round.web-algo", start=[(0, 0), (2, 2)])
    assert (other.verdict, other.outside_theorem) == ("holds", None)
    assert torus_swarm.run(algorithm="round.web-algo", out="o").verdict == "patrolled"
    assert Path("o/saved-algorithm.web-algo").read_text() == ROUND


def test_a_wall_is_no_obstacle_and_chirality_is_read():
    for old, new in ("{.,O}", "{.,W}"), ("true", "false"):
        assert torus_swarm.verify(algorithm=written(ROUND.replace(old, new))).verdict == "fails"


def test_a_start_that_does_not_fit_the_grid_is_refused():
    with pytest.raises(InputError, match="--start"):
        torus_swarm.run(algorithm=written(ROUND), grid="@./..")


@pytest.mark.parametrize("sight", [1, 2, 3, 4])
def test_a_rule_cut_from_the_files_own_picture_matches_there(sight):
    """So a wall is a line one cell thick, which runs on past the corners."""
    inside = ["....", ".O..", "...."]
    framed = ["W" * 6, *(f"W{row}W" for row in inside), "W" * 6]
    page = {(r - 1, c - 1): cell for r, row in enumerate(framed) for c, cell in enumerate(row)}
    page |= dict.fromkeys([*product((-1, 3), range(-9, 9)), *product(range(-9, 9), (-1, 4))], "W")
    nodes = [node for node in product(range(3), range(4)) if node != (1, 1)]

    def diamond(row, col):
        for down in range(-sight, sight + 1):
            reach = range(abs(down) - sight, sight - abs(down) + 1)
            cells = [page.get((row + down, col + c), ".") if down or c else "A" for c in reach]
            yield "".join(cells) + " -> idle, A" * (down == 0)

    text = (
        f"** OPTIONS **\nchirality: true\nvisibilityRange: {sight}\ncolors: {{A: 1}}\n"
        "** INITIAL CONFIGURATIONS **\n"
        + "\n".join(framed).replace(".", "A", 1)
        + "\n** RULES **\n"
    ) + "".join(f"# {node}\n" + "\n".join(diamond(*node)) + "\n" for node in nodes)
    made = read_table(Path("cut.web-algo"), text)
    model = made.declaration.torus.oriented("compass").model(made.declaration.senses)
    for node in nodes:
        view = model.view(occupancy_of(Start(model.space, (node,), "A")), node, 0, "A")
        alike = [other for other in nodes if list(diamond(*other)) == list(diamond(*node))]
        assert made(view) == {Action(Move.STAY, rule=str(other)) for other in alike}


@pytest.mark.parametrize(
    ("old", "new", "line", "remedy"),
    [
        ("dimension: 2", "dimension: 3", 11, "dimension 2"),
        ("version: 1", "opacity: true", 2, "Unknown option"),
        ("true", "maybe", 6, "chirality: true"),
        ("Range: 1", "Range: 2", 26, "rows of 1, 3, 5, 3, 1"),
        ("  A: 1", "  Ab: 1", 8, "capital letter"),
        (".WA..W.", ".WB..W.", 16, "within the frame"),
        (".WA..W.", ".WA....", 16, "in the frame"),
        (".WA..W.", "AWA..W.", 16, "outside the frame"),
        (".WA..W.", ".WA.W.", 16, "Make them equal"),
        (".WA..W.", ".W...W.", 14, "no robot"),
        ("{.,O}", "{.,B}", 23, "not declared"),
        ("@alias N", "@alias A", 23, "another letter"),
        ("WA. -> right, A", "WA -> right, A", 32, "2 cells"),
        ("WA. -> right, A", "WA. -> up, A", 32, "Unknown step"),
        ("WA. -> right, A", "WA. -> right, O", 32, "no robot's colour"),
        ("WA. -> right, A", "WA.", 32, "one action"),
        ("WA. -> right, A", "WO. -> right, A", 32, "Draw the robot"),
        ("* RULES *", "* MOVES *", 22, "Keep one each"),
    ],
)
def test_what_is_not_understood_is_refused_with_its_line(old, new, line, remedy):
    with pytest.raises(InputError, match=f"line {line}[:,].*{remedy}"):
        read_table(Path("round.web-algo"), ROUND.replace(old, new))
