from pathlib import Path

import pytest

from torus_swarm import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.model.start import Start
from torus_swarm.model.torus import Torus

RING = Torus.ring(7)
TORUS = Torus(3, 4)
PLACES = ((0, 1), (0, 2), (0, 5))


def read(text, torus=None, colours=""):
    Path("start").write_text(text)
    return read_start(Path("start"), torus, colours)


@pytest.mark.parametrize(
    "text",
    [
        ".##..#.",
        "0110010\n",
        "My ring\n. # # . . # .  <- three robots\n",
        "0,1,1,0,0,1,0",
        "0 1 2 3 4 5 6\n. # # . . # .",
        "   0  1  2  3  4  5  6\n0  0  1  1  0  0  1  0",
        "[0 1 1 0 0 1 0]",
        "[[0, 1, 1, 0, 0, 1, 0]]",
        "0\n1\n1\n0\n0\n1\n0\n",
        "ring 7\n1, 2, 5",
        '{"ring": 7, "start": [1, 2, 5]}',
        '{"torus": [1, 7], "start": [[0, 1], [0, 2], [0, 5]]}',
        "ring = 7\nstart = [1, 2, 5]",
    ],
)
def test_a_ring_that_gives_its_size(text):
    assert read(text) == read(text, RING) == Start(RING, PLACES)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 5",
        "1\n2\n5",
        "(1, 2, 5)",
        "col\n1\n2\n5",
        "robot,node\n0,1\n1,2\n2,5",
        "0,1\n0,2\n0,5",
        "[[0, 1], [0, 2], [0, 5]]",
    ],
)
def test_a_list_of_places_needs_the_rings_size(text):
    assert read(text, RING) == Start(RING, PLACES)
    with pytest.raises(InputError, match="--ring"):
        read(text)


def test_places_may_repeat_and_be_few_or_far():
    assert read("0 0 1 2", RING).robots == ((0, 0), (0, 0), (0, 1), (0, 2))
    assert read("0\n1", RING).robots == ((0, 0), (0, 1))
    assert read("7\n110\n111", Torus.ring(200)).robots == ((0, 7), (0, 110), (0, 111))
    assert read("110", Torus.ring(3)).robots == ((0, 0), (0, 1))


@pytest.mark.parametrize(
    ("text", "torus", "message"),
    [
        ("1 1 1 0 0 0", RING, "line 1: these 6 numbers have no single reading"),
        ("0 1 2", Torus.ring(3), "no single reading"),
        ("0,3", RING, "no single reading"),
        ("1 2 7", RING, r"Node 7 is off the ring of 7 nodes"),
        ("0,0,0,1,1,3,3,2", None, "Give --ring"),
        ("20260", None, "may be towers or the places"),
        (". # . . # gw . .", None, "'gw' is no node"),
        ("###...", RING, "shows a ring of 6 nodes"),
        ("###...\n\n#.##..", None, "2x6 torus is out of range"),
        ("col\n1\n2", TORUS, "line 2: '1' is not a node"),
    ],
)
def test_one_line_that_may_be_something_else(text, torus, message):
    with pytest.raises(InputError, match=message):
        read(text, torus)


COLOURED = [
    "W...\n.(GW).G\n....",
    "W.../.(GW).G/....",
    "# . . .\n. GW . G\n. . . .",
    "1,0,0,0\n0,(GW),0,g\n0,0,0,0",
    "  0 1  2 3\n0 W .  . .\n1 . GW . G\n2 . .  . .",
    '["W . . .", ". GW . G", ". . . ."]',
    "0,0\n1,1,G\n1,1,W\n1,3,G",
    "row,col,colour\n0,0,\n1,1,GW\n1,3,g",
    "   row  col color\n0    0    0     W\n1    1    1     G\n2    1    1     W\n3    1    3     G",
    '[[0, 0, "W"], [1, 1, "G"], [1, 1, "W"], [1, 3, "G"]]',
    "[((0, 0), 'W'), ((1, 1), 'G'), ((1, 1), 'W'), ((1, 3), 'G')]",
    '[[0, 0], {"row": 1, "col": 1, "colour": "GW"}, {"node": [1, 3], "light": "G"}]',
    '{"start": [[0, 0], [1, 1], [1, 1], [1, 3]], "colours": "WGWG"}',
    'start = [[0, 0], [1, 1], [1, 1], [1, 3]]\ncolours = ["W", "G", "W", "G"]',
]


@pytest.mark.parametrize("text", COLOURED)
def test_colours_are_read_only_if_they_are_declared(text):
    assert read(text, TORUS, "WG") == Start(TORUS, ((0, 0), (1, 1), (1, 1), (1, 3)), "WGWG")
    for colours in "", "WR":
        with pytest.raises(InputError):
            read(text, TORUS, colours)


@pytest.mark.parametrize(
    ("text", "torus"),
    [("GW..2", None), ("G W . . WW", None), ("0 G\n1 W\n4 W\n4 W", Torus.ring(5))],
)
def test_a_coloured_ring(text, torus):
    start = read(text, torus, "WG")
    assert start == Start(Torus.ring(5), ((0, 0), (0, 1), (0, 4), (0, 4)), "GWWW")


def test_three_cells_on_a_ring_of_three_are_its_nodes():
    assert read("0 1 G", Torus.ring(3), "WG") == Start(Torus.ring(3), ((0, 1), (0, 2)), "WG")


def test_o_and_x_are_plain_robots_unless_they_are_declared():
    assert read("OX.#", None, "WG").colours == ""
    assert read("OX.#", None, "WO").colours == "OWW"


@pytest.mark.parametrize(
    ("text", "colours", "message"),
    [
        ("..W.#.", "", "line 1, column 3: 'W' is no node, and the algorithm has no lights"),
        ("..R.W.", "WG", "'R' is no node.* one of W, G"),
        ("WGWW\n....\n.#..\n....", "", "line 1: 'WGWW' may hold robots"),
        ("# G W W\n. . . .\n. # . .\n. . . .", "", "line 1"),
        ("torus 3x4\nrow,col,colour\n0,0,green", "WG", "line 3: 'green' is not a colour"),
        ('{"ring": 5, "start": [1, 2], "colours": "G"}', "WG", "do not fit 2 robots"),
    ],
)
def test_colours_that_do_not_fit(text, colours, message):
    with pytest.raises(InputError, match=message):
        read(text, None, colours)
