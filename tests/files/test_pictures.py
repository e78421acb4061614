"""A picture means the same in a start file, a table and a map, and what we write reads back."""

import random
from pathlib import Path

import pytest
from support import cli

from torus_swarm import InputError, Start, Starts
from torus_swarm.files.maps import read_map
from torus_swarm.files.startfile import read_start
from torus_swarm.files.tables import read_table
from torus_swarm.model.kinds import parse_space

GRID = parse_space("grid 5x5")


def saved(text, name="picture.txt"):
    Path(name).write_text(f"{text}\n")
    return Path(name)


def in_a_table(picture, key="starts.pictures"):
    goal = 'goal = "reach"' if key == "target" else "# no goal"
    return read_table(saved(f'{goal}\n{key} = ["""\n{picture}\n"""]', "table.toml"))


@pytest.mark.parametrize("picture", [".#.\n###", "  . # .\n  # # #", ".#./###", ". # . / # # #"])
def test_every_reader_sees_the_same_t(picture):
    nodes = {(0, 1), (1, 0), (1, 1), (1, 2)}
    assert read_map(saved(picture)).obstacles == nodes
    assert set(read_start(saved(picture), usual=GRID).robots) == nodes
    assert set(Starts(pictures=[picture]).pictured(GRID, 4, "")[0].robots) == nodes
    assert in_a_table(picture).starts.pictures == [".#./###"]
    assert in_a_table(picture, "target").target == [".#./###"]


@pytest.mark.parametrize(
    ("picture", "line"),
    [
        ("  #\n# # #", 1),
        ("###\n #", 2),
        ("###\n ###", 2),
        ("###\n# #", 2),
        ("# # #\n  #", 2),
        ("##  ##\n#.  .#", 1),
        ("#   #   #\n#   #   #", 1),
        ("#...\n.#..\n\n..#.\n....", 4),
    ],
)
def test_a_blank_that_may_be_a_cell_is_refused_everywhere(picture, line):
    with pytest.raises(InputError, match=f"line {line}:"):
        read_map(saved(picture))
    with pytest.raises(InputError, match=f"line {line}:"):
        Starts(pictures=[picture])
    for key in "starts.pictures", "target":
        with pytest.raises(InputError, match=f"line {line + 2}:"):
            in_a_table(picture, key)
    with pytest.raises(InputError, match=r"line \d"):
        read_start(saved(picture), usual=GRID)


def test_blanks_that_cannot_be_cells_are_forgiven():
    assert in_a_table("2    .\n(##) #").starts.pictures == ["2./(##)#"]
    after_the_quotes = 'starts.pictures = ["""#.\n                      ##"""]'
    assert read_table(saved(after_the_quotes, "t.toml")).starts.pictures == ["#./##"]
    assert read_map(saved("..\n\n.#\n\n..")).obstacles == {(1, 1)}


NARROW = ["line 2", "grid 2x2", "grid 3x2", "grid 2x3", "grid .@/../@.", "1x3", "3x3"]


def some_starts(space):
    rng, nodes = random.Random(0), space.nodes()[:100]
    for robots in nodes, nodes[:1], 2 * nodes, 12 * nodes[:1] + nodes[-1:]:
        yield Start(space, tuple(robots))
        yield Start(space, tuple(robots), "".join(rng.choices("AB", k=len(robots))))


@pytest.mark.parametrize("space", [*NARROW, "grid 200x2", "line 1000", "200x200"])
def test_a_start_on_one_line_reads_back(space):
    for start in some_starts(parse_space(space)):
        read = read_start(saved(start.in_one_line()), None, start.colours and "AB", start.torus)
        assert (read.torus, read.stacks) == (start.torus, start.stacks)


@pytest.mark.parametrize("command", ["inspect", "verify", "run"])
@pytest.mark.parametrize(
    ("space", "picture"),
    [('grid = "3x2"', "A./.B/.."), ("line = 2", "(AB)A"), ("ring = 5", ".(AAB).B.")],
)
def test_what_a_command_prints_reads_back(command, space, picture):
    table = saved(f'{space}\ncolours = "AB"\ngoal = "safe"', "t.toml")
    printed = cli(command, "--algorithm", table, "--start", saved(picture)).stdout
    usual = read_table(table).declaration.torus
    assert read_start(saved(printed), None, "AB", usual).in_one_line() == picture


@pytest.mark.parametrize(
    "remark",
    ["." * 20 + " n = 20", "[" * 20, "{" * 20, "#N/A #REF!", "“quoted” and ‘so’", "x = True;"],
)
def test_comments_and_strings_of_valid_toml_may_hold_anything(remark):
    text = f'ring = 5  # {remark}\nsight = 1\n[rules]\n"{remark}" = ". # # -> right"  #{remark}'
    assert read_table(saved(text, "t.toml")).table.names == (remark,)


@pytest.mark.parametrize("line", ["a" + ".a" * 20 + " = 1", "a = " + "[" * 2000 + "]" * 2000])
def test_deep_toml_is_still_refused(line):
    with pytest.raises(InputError, match=r"line 2: .*nested"):
        read_table(saved(f"ring = 5\n{line}", "t.toml"))
