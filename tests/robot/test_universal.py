"""The bundled algorithm for square tori and symmetric starts."""

import random
from collections import Counter
from itertools import islice

import pytest
from support import cli, cli_json
from support.searching import outcome_from

import torus_swarm
from torus_swarm import ALGORITHMS, Configuration, Move, Start, Torus
from torus_swarm.model.families import mixed_starts
from torus_swarm.model.forms import rings_of
from torus_swarm.model.start import class_of, random_start, symmetries_of
from torus_swarm.model.symmetry import every_symmetry, frames
from torus_swarm.model.view import view_at
from torus_swarm.robot.algorithms.universal import escapes, position, rules
from torus_swarm.robot.algorithms.universal.geometry import BitGrid, bits_in
from torus_swarm.robot.algorithms.universal.heap import Heap
from torus_swarm.robot.algorithms.universal.rules import ruling_on
from torus_swarm.robot.algorithms.universal.symmetric import _fixed_by

UNIVERSAL = ALGORITHMS["universal"]
ESCAPES = {sides: escapes.table_for(*sides) for sides in map(escapes.sides_in, escapes.lines())}


def start_of(picture):
    rows = picture.split("/")
    nodes = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell == "#"]
    return Start(Torus(len(rows), len(rows[0])), tuple(nodes))


def every_schedule_from(start, algorithm="universal"):
    return outcome_from([start], algorithm, most_states=10_000)


@pytest.mark.parametrize(
    ("picture", "symmetry", "rule"),
    [
        ("##..../#...../...#../....../.#..../....#.", "identity", "Build"),
        ("##..../#...../....../....../..#.../##....", "identity", "Detour"),
        ("......./.#...#./......./#.....#/......./..#.#..", "mirror along", "Close-in"),
        (".#...../......./#....../......./......#/......./.....#.", "half-turn", "Close-in"),
        (".#...../#...#../.....#./......./.#...../..#..../.......", "diagonal", "Close-in"),
        ("......./..#..../.....#./...#.../.#...../....#../.......", "quarter-turn", "Close-in"),
        ("...#.../.#...#./...#.../#.....#/.......", "mirror along", "Break"),
        ("#######/#######/#.###.#/.#####./#######", "mirror along", "Make-room"),
        ("......./...#.../..#.#../..#.#../.......", "mirror along", "Sidestep"),
        ("...../....#/.#.../....#/.#...", "half-turn", "Escape"),
        ("...../...#./.###./..###/..#..", "quarter-turn", "Escape"),
    ],
)
def test_each_kind_of_start_gathers_under_every_schedule(picture, symmetry, rule):
    start = start_of(picture)
    assert any(symmetry in str(each) for each in symmetries_of(start))
    outcome = every_schedule_from(start)
    assert (outcome.counterexample, rule in outcome.rules) == (None, True)


def test_two_robots_that_only_the_half_turn_fixes_break_a_quarter_turn():
    start = start_of("....#.../..#...../.......#/......../#......./......../.#....../......#.")
    assert "a quarter-turn" in map(str, symmetries_of(start))
    outcome = every_schedule_from(start)
    assert (outcome.counterexample, {"Break", "Catch-up"} <= outcome.rules.keys()) == (None, True)


@pytest.mark.lab
def test_a_detour_may_lead_through_another_dead_end():
    start = start_of("########/######../########/#######./######.#/########/########/########")
    assert class_of(start) == "rigid"
    assert every_schedule_from(start).counterexample is None


def test_a_rectangle_is_left_as_it_is():
    outcome = every_schedule_from(start_of("#.#../...../...../#.#../....."))
    assert (outcome.counterexample.end.verdict, outcome.states) == ("stuck", 1)


def test_each_escape_is_in_standard_form_and_moves_robots_to_neighbours():
    assert ESCAPES
    for (height, width), table in ESCAPES.items():
        grid = BitGrid(height, width)
        for rings, hops in table.items():
            form = Configuration.of(rings, width)
            assert form.rings == rings and hops
            assert all(form.occupied(*node) and to in grid.neighbours(node) for node, to in hops)


@pytest.mark.lab
@pytest.mark.parametrize("sides", ESCAPES)
def test_each_configuration_with_an_escape_gathers(sides):
    forms = (Configuration.of(rings, sides[1]) for rings in ESCAPES[sides])
    starts = [Start(Torus(*sides), tuple(form.nodes)) for form in forms]
    assert outcome_from(starts, "universal").counterexample is None


@pytest.mark.parametrize("torus", ["5x5", "6x7"])
def test_every_start_of_three_robots(torus):
    result = torus_swarm.verify(algorithm="universal", torus=torus, robots=3, workers=1)
    assert result.verdict == "holds"


@pytest.mark.lab
@pytest.mark.parametrize(("torus", "robots"), [("5x5", "3-6,19-22"), ("6x6", "3-5,32-33")])
def test_every_rigid_start_with_few_robots_or_few_holes(torus, robots):
    result = torus_swarm.verify(algorithm="universal", torus=torus, robots=robots, classes="rigid")
    assert result.verdict == "holds"


@pytest.mark.parametrize("size", [(5, 5), (5, 9), (6, 6), (8, 8), (7, 12)])
def test_the_heap_is_rigid_at_every_length_and_never_folds_onto_a_guard(size):
    heap = Heap(BitGrid(*size))
    nodes = list(map(heap.grid.node_at, heap.walk()))
    assert len(set(nodes)) == len(nodes) == size[0] * size[1] - 3
    for length in range(5, len(nodes) + 1):
        assert len(Configuration.of(rings_of(nodes[:length], size[0]), size[1]).readings) == 1
        parent = heap.parent(nodes[length - 1])
        assert parent in nodes[: length - 1] and parent not in heap.guards


@pytest.mark.parametrize("size", [(5, 5), (5, 7), (1, 9)])
def test_one_shift_asks_every_frame(size):
    grid, rng = BitGrid(*size), random.Random(1)
    rings = tuple(rng.getrandbits(size[1]) for _ in range(size[0]))
    images, numbers = grid.images(rings), list(bits_in(grid.every_frame))
    placed = {tuple(map(grid.frame(number), grid.nodes())) for number in numbers}
    assert len(placed) == len(numbers) == Torus(*size).size * len(frames(Torus(*size)))
    for number in numbers:
        for node in grid.nodes():
            row, col = grid.frame(number)(node)
            assert images >> number + grid.offset(node) & 1 == rings[row] >> col & 1


@pytest.mark.parametrize("size", [(5, 5), (6, 6), (8, 8), (5, 6), (6, 9), (12, 20), (1, 8)])
def test_the_frames_with_a_fixed_node(size):
    grid = BitGrid(*size)
    for turn in grid.turns:
        numbers = {grid.number(turn, node, node) for node in grid.nodes()}
        assert set(bits_in(grid.frames_with_a_fixed_node(turn))) == numbers


@pytest.mark.parametrize("size", [(5, 5), (6, 6), (5, 6), (1, 8)])
def test_the_nodes_that_a_symmetry_fixes(size):
    grid = BitGrid(*size)
    for symmetry in every_symmetry(Torus(*size)):
        assert _fixed_by(symmetry, grid) == {n for n in grid.nodes() if symmetry(n) == n}


def test_it_needs_at_most_twice_the_papers_moves():
    starts = [random_start(Torus(6, 9), robots, seed=1) for robots in (4, 9, 16)]
    paper, universal = (
        sum(every_schedule_from(start, name).worst_case_moves for start in starts)
        for name in ("paper", "universal")
    )
    assert universal <= 2 * paper


def test_the_orders_do_not_depend_on_what_was_worked_out_before():
    starts = islice(mixed_starts(Torus(6, 6), [5, 6, 9], 1, "all"), 8)
    forms = [Configuration.of(rings_of(start.robots, 6), 6) for _, start in starts]
    warm = list(map(ruling_on, forms))
    for form, ruling in zip(forms, warm, strict=True):
        position._position.cache_clear()
        assert ruling_on(form) == ruling


@pytest.mark.parametrize("torus", [(6, 6), (5, 8), (3, 3), (3, 4), (4, 4), (1, 3), (1, 10)])
def test_any_view_gets_a_move(torus):
    """Faults and --force can show it any configuration, on any space."""
    torus, rng = Torus(*torus), random.Random(2)
    for robots in 1, 2, 3, torus.size // 2, torus.size - 1, torus.size:
        start = Start(torus, tuple(rng.sample(torus.nodes(), robots)))
        for node in start.robots:
            view = view_at(start.grid, node, rng.choice(frames(torus)), rng.random() < 0.3)
            assert isinstance(UNIVERSAL(view), Move)


def test_half_of_the_samples_are_symmetric_or_one_step_from_it():
    drawn = list(islice(mixed_starts(Torus(8, 8), list(range(3, 62)), 1, "all"), 220))
    families = Counter(family for family, _ in drawn)
    assert families["symmetric"] + families["near-symmetric"] >= len(drawn) / 2
    symmetric = [start for _, start in drawn if class_of(start) == "symmetric"]
    seen = " ".join(str(each) for start in symmetric for each in symmetries_of(start))
    for kind in "mirror along row", "mirror along column", "half-turn", "diagonal", "quarter-turn":
        assert kind in seen


@pytest.mark.parametrize(
    "command",
    [
        ["run", "--torus", "6x6"],
        ["verify", "--torus", "6x6"],
        ["verify", "--classes", "all"],
        ["run", "--start", "mirrored.txt"],
    ],
)
def test_the_papers_refusal_names_it(command, tmp_path):
    (tmp_path / "mirrored.txt").write_text("#.#...\n.#....\n......\n......\n......\n")
    done = cli(*command, cwd=tmp_path)
    assert (done.returncode, "--algorithm universal" in done.stderr) == (2, True)


def test_no_refusal_names_it_for_an_impossible_start(tmp_path):
    (tmp_path / "period.txt").write_text("#.#.#.\n......\n......\n......\n......\n")
    done = cli("run", "--start", "period.txt", cwd=tmp_path)
    assert (done.returncode, "universal" in done.stderr) == (2, False)


def test_real_processes_gather_from_a_quarter_turn_on_stale_views(tmp_path):
    start = start_of("......./..#..../.....#./...#.../.#...../....#../.......")
    (path := tmp_path / "pinwheel.txt").write_text(f"{start}\n")
    result = cli_json("run", "--algorithm", "universal", "--start", path, "--adversary", "stale")
    assert result["verdict"] == "gathered"
    assert torus_swarm.inspect(path).gatherable == "yes"


def test_a_decision_on_a_large_torus_visits_few_positions(monkeypatch):
    quarter = (55, 36), (73, 93), (78, 70), (82, 93)
    nodes = {(r, c) for row, col in quarter for r in (row, -row % 199) for c in (col, -col % 199)}
    nodes ^= {(144, 163), (145, 163)}
    visited, create = [], position.SearchPosition
    monkeypatch.setattr(
        position, "SearchPosition", lambda *args: visited.append(1) or create(*args)
    )
    ruling = rules.ruling_on(Configuration.of(rings_of(nodes, 199), 199))
    assert (ruling.rule, len(ruling.hops), 0 < len(visited) < 140) == ("Build", 1, True)
