from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from torus_swarm import InputError
from torus_swarm.files.startfile import read_start
from torus_swarm.model.torus import Torus

TORUS = Torus(5, 6)
ROBOTS = ((0, 0), (0, 1), (1, 3), (3, 2))
PICTURE = "##....\n...#..\n......\n..#...\n......\n"


def drawn(empty, robot, between=""):
    rows = ([robot if cell == "#" else empty for cell in line] for line in PICTURE.split())
    return "".join(between.join(row) + "\n" for row in rows)


def read(content, torus=None):
    Path("start").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_start(Path("start"), torus)


SIZED = {
    "picture": PICTURE,
    "digits": drawn("0", "1"),
    "spaced": drawn(".", "#", " "),
    "o": drawn(".", "O"),
    "x": drawn(".", "x", " "),
    "commas": drawn("0", "1", ","),
    "semicolons": drawn("0", "X", ";"),
    "tabs": drawn("0", "1", "\t"),
    "quoted": drawn('"0"', '"1"', ","),
    "floats": drawn("0.0", "1.0", ","),
    "booleans": drawn("FALSE", "TRUE", ","),
    "labelled": ",0,1,2,3,4,5\n"
    + "".join(f"{n},{row}\n" for n, row in enumerate(drawn("0", "1", ",").split())),
    "json": '{"torus": [5, 6], "start": [[0, 0], [0, 1], [1, 3], [3, 2]]}\n',
    "json floats": '{"torus": [5.0, 6.0], "start": [[0, 0], [0, 1], [1, 3], [3, 2]]}\n',
    "json names": '{"Torus": "5×6", "ROBOTS": [{"row": 0, "col": 0}, [0, 1], [1, 3], [3.0, 2]]}\n',
    "fenced": f"```\n{PICTURE}```\n",
    "a remark beside a row": PICTURE.replace("\n", "  <- fullest ring\n", 1),
    "an unmarked remark": drawn(".", "#", " ").replace("\n", "    fullest ring\n", 1),
    "slashes": "/".join(PICTURE.split()),
    "numpy's booleans": f"[{drawn('False', 'True', ' ')}]".replace("\n", "]\n [")
    .replace("\n []", "]")
    .replace("[", "[[", 1),
    "a list under its size": "torus: 5x6\nstart:\n- [0, 0]\n- [0, 1]\n- [1, 3]\n- [3, 2]\n",
    "python": "{'torus': (5, 6), 'robots': 4, 'start': [(0, 0), (0, 1), (1, 3), (3, 2)]}",
    "json picture": '["##....", "...#..", "......", "..#...", "......"]\n',
}
UNSIZED = {
    "list": "0,0\n0,1\n1,3\n3,2\n",
    "heading": "Row;Col\n0;0\n0;1\n1;3\n3;2\n",
    "columns exchanged": "robot,col,row\n0,0,0\n1,1,0\n2,3,1\n3,2,3\n",
    "a remark on the first line": "0,0  # leader\n0,1 #2\n# 4,4\n1,3\n3,2\n",
    "names": "who,row,col\nAda,0,0\nBob,0,1\nCy,1,3\nDi,3,2\n",
    "pairs in a column": 'robot,position\n0,"(0, 0)"\n1,"(0, 1)"\n2,"(1, 3)"\n3,"(3, 2)"\n',
    "pairs": "(0, 0)\n(0, 1)\n(1, 3)\n(3, 2)\n",
    "json list": "[[0, 0], [0, 1], [1, 3], [3, 2]]\n",
    "blank cells": drawn("", "x", ","),
    "blank cells with tabs": drawn("", "1", "\t"),
}
SAVED_AS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Départ 5×6\n{text}".encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "title": lambda text: f"# My start, no. 1\n{text}".encode(),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_every_form_gives_the_same_start(saved_as):
    for forms, torus in (SIZED, None), (UNSIZED, TORUS):
        for name, text in forms.items():
            start = read(SAVED_AS[saved_as](text), torus)
            assert (name, start.torus, start.robots) == (name, TORUS, ROBOTS)


def test_a_grid_of_blank_cells_warns_that_its_size_is_a_guess():
    with pytest.warns(UserWarning, match="read as 5x6"):
        assert read(UNSIZED["blank cells"]).robots == ROBOTS


@pytest.mark.parametrize(
    ("content", "torus", "message"),
    [
        (PICTURE.replace("...#..", "...#."), None, "line 2, column 6: this row has 5 nodes"),
        (PICTURE.replace("...#..", "...?.."), None, r"line 2, column 4: '\?' is no node"),
        (PICTURE.replace("##....", "##..q."), None, "line 1, column 5: 'q' is no node"),
        (drawn("o", "x"), None, "line 1: o may be a robot or an empty node"),
        (PICTURE, Torus(6, 7), "shows a 5x6 torus, not 6x7"),
        ("0,0\n0,1\n5,3\n", TORUS, r"line 3: \(5, 3\) is off the 5x6 torus"),
        ("0,0\n0,-1\n", TORUS, "line 2"),
        ("row,col\n0,0\n1\n", TORUS, "line 3: '1' is not a node"),
        ("row,col\n#REF!,0\n", TORUS, "line 2: #REF! is a spreadsheet's error"),
        ("x,y\n0,0\n0,1\n", TORUS, "line 1: x and y may each be the row"),
        ("robot,row,col\na,0,0\nb,1,2\nTotal,1,2\n", TORUS, "line 4: .* sums up"),
        ("##../..../.#..\n#.#./..../.#..\n", None, "line 2: a second start"),
        ("row,col,step\n0,0,1\n", TORUS, "line 1: it is not clear what 'step' holds"),
        ("robot,row,col\n0,0,0\n0,0,1\n", TORUS, "line 3: robot '0' is listed twice"),
        ("row,col,count\n0,0,999999999\n", TORUS, "out of range"),
        ("row,col,count\n0,0,\n", TORUS, "line 2: '0,0,' has no count"),
        ("leader 0,0\n0,1\n1,3\n", TORUS, "line 1: 'leader 0,0' may hold robots"),
        ("# 1-based\nrow,col\n1,1\n", TORUS, "line 1: .* count from 1"),
        ("# col then row\n1,1\n1,2\n", TORUS, "line 1: .* the column comes first"),
        ("# 1-based\n1,1\n1,2\n", TORUS, "line 1: .* both from 0"),
        ("#Life 1.06\n1 1\n1 2\n", TORUS, "line 1: .* names a format"),
        ("%%MatrixMarket matrix\n1 1\n1 2\n", TORUS, "line 1: .* names a format"),
        ("0,1\n0,0\n0,1\n1,3\n", TORUS, "line 1: 0,1 may be a node or the heading"),
        ("torus 6x7\n0,0\n0,1\n", TORUS, "line 1: it shows a 6x7 torus, not 5x6"),
        (f"{PICTURE}\n{PICTURE}", None, "line 7: a second picture may begin here"),
        (f"{PICTURE}end\n{PICTURE}", None, "line 6: 'end' stands in the middle"),
        ("0,1,1,0,0\n1,0,0,0,1\n2,0,0,0,0\n", None, "line 1: the first column may be labels"),
        ("1,1,0,0,0\n1,0,0,0,1\n0,0,0,0,0\n2,1,0,0,1\n", None, "line 4: the last row may be tot"),
        ("# #   #\n  # # #\n#   # #\n", None, "line 1: no node is empty, unless a space"),
        ("[1 1 0 0;\n0 0 0 1;\n0 0 0 0]", None, "line 1"),
        ("0,0\n0,1\n1,3\n\n2,2\n2,3\n4,4\n", TORUS, "line 5: a second list may begin here"),
        ("0,0\n0,1\n1,3\n# end\n2,2\n2,2\n2,2\n", TORUS, "line 5: a second list"),
        ("0,0 (3 robots)\n0,1\n1,3\n", TORUS, "line 1"),
        ("[[0, 0],\n [0, 1],\n ...,\n [3, 2]]", TORUS, r"line 3: \.\.\. stands for"),
        ("[(0, 0), (0, open('x', 'w'))]", TORUS, "line 1: this is neither a number"),
        ("0,0\n0,1\n1,3\n", None, "Add --torus"),
        ('{"torus": [5, 6],\n"start": [\n[0, 0],\n[9, 9]]}', None, r"line 4: \(9, 9\) is off"),
        ('{"torus": [5, 6], "strat": []}', None, "Did you mean 'start'"),
        ('{"torus": [5, 6]\n"start": [[0, 0]}', None, "line 2: closing parenthesis"),
        ("[" * 100_000, None, "nested more than 16 deep"),
        ("." * (2 << 20), None, "over 1 MiB"),
        (b"PK\x03\x04sheet", None, "not a text file"),
        ("", None, "no picture"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_errors_name_the_place_and_the_cause(content, torus, message):
    with pytest.raises(InputError, match=message):
        read(content, torus)


def test_a_counts_column_makes_towers():
    start = read("row,col,count\n0,0,3\n0,1,1\n4,4,0\n", TORUS)
    assert start.robots == ((0, 0), (0, 0), (0, 0), (0, 1))


def test_a_stated_size_settles_a_doubt():
    assert read(f"{PICTURE}\n{PICTURE}", Torus(10, 6)).robots[-1] == (8, 2)
    indexed = "0,1,1,0,0\n1,0,0,0,1\n2,0,0,0,0\n"
    assert read(indexed, Torus(3, 4)).robots == ((0, 0), (0, 1), (1, 3))
    assert len(read(indexed, Torus(3, 5)).robots) == 6


@given(st.binary(max_size=40) | st.text('.#01ox9,; \t\n"[]{}():-|=row', max_size=60))
def test_any_file_gives_a_start_or_a_clear_error(content):
    try:
        assert read(content, TORUS).torus == TORUS
    except InputError as error:
        assert str(error).startswith("start")
