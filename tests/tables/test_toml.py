"""Tables as users write them, and as the commands take them."""

from pathlib import Path

import pytest
from support import cli, cli_json

import torus_swarm
from torus_swarm import InputError, Move, Start, Torus
from torus_swarm.files.tables import read_table
from torus_swarm.model.senses import occupancy_of

ON_A_GRID = '''grid = "4x4"
sight = 1
colours = "AB"

[starts]
robots = 2

[rules]
first = """
  .
. A B  -> right
  .
"""
second = """
  .
+ A B  -> up, B
  .
"""
'''
MEET = """ring = 7
synchrony = "fsync"
sight = 2
[starts]
pictures = ["#.#"]
[rules]
join = "..#.# -> right"
"""


def written(text, name="table.toml"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(
    ("old", "new", "line", "remedy"),
    [
        ("sight", "sigt", 2, "Did you mean 'sight'"),
        ("sight = 1", "sight = 0", 2, "Give 1 to 100"),
        ("sight = 1", "sight = [1]", 2, "Write sight = 1"),
        ("sight = 1", "sight = 1\nring = 5", 1, "Keep one"),
        ("sight = 1", "format = 2", 2, "Upgrade"),
        ("sight = 1", 'invariant = "os:abort"', 2, "holds no code"),
        ("sight = 1", 'goal = "reach"', 2, "Declare both"),
        ("sight = 1", 'goal = "reach"\ntarget = ["AC"]', 3, "colour C"),
        ("sight = 1", "towers = true", 2, "under a line \\[starts\\]"),
        ("sight = 1", 'sight = 1\ntolerates = "crush"', 3, "Did you mean 'crash'"),
        ("robots = 2", 'goal = "patrol"', 6, "above the first"),
        ("robots = 2", 'colours = "C"', 6, "colour C"),
        ("robots = 2", 'pictures = ["A?"]', 6, "Use . #"),
        ("+ A B ", "+ A ", 16, "2 cells instead of 3"),
        ("up, B\n  .", "up, B\n  . .", 17, "2 cells instead of 1"),
        ("up, B\n  .", "up, B", 15, "draw rows of 1, 3, 1"),
        ("+ A B ", "+ A C ", 16, 'colours = "ABC"'),
        ("up, B", "up, C", 16, 'colours = "ABC"'),
        ("up, B", "north", 16, "Valid: down, left"),
        ("-> up, B", "", 14, "a picture and an action"),
        ("+ A B ", "# A B ", 16, "Write \\+ for a wall"),
        ("+ A B ", "+ . B ", 16, "Draw the robot"),
        ("+ A B ", "+ A 2 ", 16, "cannot count 2"),
        ("+ A B ", "+ A (BB) ", 16, "count_colours = true"),
        ("+ A B ", "+ A [AB ", 16, "is no cell"),
        ("+ A B ", "<A> A B ", 16, "in the middle"),
        ("  .\n+ A B  -> up, B\n  .", "+ A B -> left", 15, "rows above and below"),
    ],
)
def test_a_slip_gets_its_line_and_a_remedy(old, new, line, remedy):
    assert old in ON_A_GRID
    with pytest.raises(InputError, match=f"table.toml, line {line}: .*{remedy}"):
        torus_swarm.inspect(algorithm=written(ON_A_GRID.replace(old, new)))


@pytest.mark.parametrize(
    ("cell", "matched"),
    [
        ("*", ["", "A", "B", "AA", "AB", "AAB"]),
        (".", [""]),
        ("(*)", ["A", "B", "AA", "AB", "AAB"]),
        ("A", ["A", "AA"]),
        ("(BA)", ["AB", "AAB"]),
        ("(B*)", ["B", "AB", "AAB"]),
        ("2", ["AA", "AB"]),
        ("(2*)", ["AA", "AB", "AAB"]),
        ("(2A)", ["AA"]),
        ("[., B, 3]", ["", "B", "AAB"]),
        ("[^.A]", ["B", "AB", "AAB"]),
    ],
)
def test_what_a_cell_matches(cell, matched):
    header = 'sight = 1\ncolours = "AB"\nmultiplicity = "global-strong"\n'
    made = read_table(Path("t.toml"), f'{header}rules.r = "* * {cell} -> right"')
    model = Torus.ring(5).oriented("compass").model(made.declaration.senses)

    def moves(ahead):
        start = Start(model.space, ((0, 0), *[(0, 1)] * len(ahead)), f"A{ahead}")
        return made(model.view(occupancy_of(start), (0, 0), 0, "A")) is not Move.STAY

    assert list(filter(moves, ["", "A", "B", "AA", "AB", "AAB"])) == matched


def test_rules_that_disagree_are_reported_and_left_to_the_adversary():
    # The start itself matches only one rule.
    table = MEET + 'rest = "..2.. -> stay"\nleave = "..#.. -> left"\nunreached = ".##.. -> left"\n'
    check = torus_swarm.verify(algorithm=written(table))
    assert check.failure == "scattered"
    assert ". . 2 . .\nrest -> stay\nleave -> left or right\n" in check.warning
    assert check.warning in cli("inspect", "--algorithm", "table.toml").stderr
    ordered = torus_swarm.verify(algorithm=written(f"ordered = true\n{table}"))
    assert (ordered.verdict, ordered.warning) == ("holds", None)


def test_images_of_one_rule_and_rules_that_agree_are_no_disagreement():
    table = MEET.replace("#.#", "#.#.#", 1) + 'again = "..#.# -> right"\nmiddle = "#.#.# -> left"'
    check = torus_swarm.verify(algorithm=written(table), ring=9, keep_going=True)
    assert check.rules.keys() == {"join", "again", "middle"} and check.warning is None


def test_a_table_with_no_rules_stays():
    assert torus_swarm.verify(algorithm=written("ring = 7\nrules = []")).failure == "stuck"


def test_a_run_keeps_its_table_and_replays_without_the_original():
    Path("mine").mkdir()
    written(MEET, "mine/meet.toml")
    written('algorithm = "meet.toml"\nseed = 1', "mine/scenario.toml")
    assert torus_swarm.run("mine/scenario.toml", out="o").verdict == "gathered"
    assert '"join"' in Path("o/commentary.jsonl").read_text()
    Path("mine/meet.toml").unlink()
    assert cli_json("replay", "o")["verdict"] == "gathered"
    assert torus_swarm.run("o/scenario.toml").verdict == "gathered"


def test_a_check_does_not_resume_with_an_edited_table():
    assert torus_swarm.verify(algorithm=written(MEET), out="o").verdict == "holds"
    assert torus_swarm.verify(algorithm="table.toml", out="o").resumed
    with pytest.warns(match="another version"):
        edited = torus_swarm.verify(algorithm=written(MEET.replace("right", "left")), out="o")
    assert edited.verdict == "fails"


@pytest.mark.lab
def test_a_campaign_names_tables_beside_its_file_and_keeps_them():
    Path("mine").mkdir()
    written(MEET, "mine/good.toml")
    written(MEET.replace("right", "left"), "mine/bad.toml")
    written('algorithm = ["good.toml", "bad.toml"]\nring = 7\nruns = 2', "mine/campaign.toml")
    result = torus_swarm.stress("mine/campaign.toml", out="o", seed=1, faults=["none"])
    assert result.verdicts["gathered"] and result.algorithm_failures
    assert Path("o/algorithms/1/saved-algorithm.toml").read_text() == MEET
