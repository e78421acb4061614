"""Real processes on graphs, with the features that must work there too."""

import json
import sys
from pathlib import Path

import networkx
import pytest
from support import ROOT, cli, cli_json, events_in

import torus_swarm
from torus_swarm import Action, InputError, Move, Starts, replay, run, stress, verify
from torus_swarm.checker.audit import audit
from torus_swarm.usercode.source import find_algorithm

TREE = networkx.balanced_tree(2, 2)
PROGRAM = """
import json, sys
print(json.dumps({"graph": "bipartite:1x4", "starts": {"robots": 3}}), flush=True)
for line in sys.stdin:
    view = json.loads(line)
    assert "graph" not in view
    print(json.dumps({"step": 1 if len(view["neighbours"][0]) == 1 else 0}), flush=True)
"""


def test_a_run_survives_restarts_passes_its_audit_and_repeats_without_its_file():
    networkx.write_edgelist(TREE, "tree.txt")
    faults = ["restart:after=1", "restart-scheduler:after=2", "restart-coordinator:after=3"]
    result = run(graph="tree.txt", algorithm="tree-gather", start=[3, 4, 6], faults=faults)
    assert (result.verdict, result.start, set(result.end)) == ("gathered", ("3", "4", "6"), {"0"})
    assert audit(result.run_dir, find_algorithm("tree-gather")) is None
    Path("tree.txt").unlink()
    assert replay(result).moves == run(result.run_dir / "scenario.toml").moves == 6
    assert cli_json("inspect", result.run_dir, "--algorithm", "tree-gather")["start"][0] == "3"


@pytest.mark.parametrize("adversary", ["eager", "random"])
def test_the_adversary_picks_among_neighbours_that_look_alike(adversary):
    @torus_swarm.algorithm(goal="patrol", starts=Starts(robots=1))
    def first_neighbour(view):
        return view.neighbours[0][0]

    result = run(
        graph="bipartite:1x4", algorithm=first_neighbour, adversary=adversary, duration=1, seed=1
    )
    assert len({move["to"] for move in events_in(result.run_dir, "move")}) > 2


@torus_swarm.algorithm(colours="AB", sight=1, starts=Starts(robots=2))
def restless(view):
    return Action(view.neighbours[0][-1], "B" if view.colour == "A" else "A", "on")


@pytest.mark.parametrize("model", ["async", "fsync"])
def test_a_cycle_that_closes_only_up_to_symmetry_replays_and_shrinks(model):
    @torus_swarm.algorithm(colours="AB", sight=1, goal="patrol", starts=Starts(robots=2))
    def patrolling(view):
        return restless(view)

    found = verify(graph="petersen", algorithm=patrolling, model=model, workers=1)
    assert (
        found.failure == replay(found).verdict == torus_swarm.shrink(found).failure == "neglected"
    )


@pytest.mark.parametrize("claim", ["crash:meet=all", "displace", "misread"])
def test_a_claimed_fault_is_checked_and_replayed(claim):
    @torus_swarm.algorithm(starts=Starts(robots=3))
    def to_the_hub_if_alone(view):
        assert view.occupied.sum() <= 3  # Only a misreading shows a fourth robot.
        is_on_a_leaf = len(view.neighbours[0]) == 1
        return 1 if is_on_a_leaf and not view.multiplicity else Move.STAY

    star = {"graph": "bipartite:1x4", "workers": 1, "algorithm": to_the_hub_if_alone}
    assert verify(**star).verdict == "holds"
    found = verify(**star, tolerate=claim)
    assert (found.verdict, replay(found).verdict) == ("fails", found.failure)
    events = map(json.loads, found.counterexample.read_text().splitlines())
    assert claim.partition(":")[0] in {event.get("fault") for event in events}


def test_a_byzantine_robot_roams_while_the_others_gather():
    flags = {"graph": TREE, "algorithm": "tree-gather", "robots": 3, "tolerate": "byzantine"}
    assert verify(**flags, workers=1).verdict == "holds"
    result = run(**flags, faults="byzantine:after=1,moves=5", seed=1)
    assert (result.verdict, result.faults) == ("gathered", {"byzantine": 1})


def test_the_mirror_keeps_a_symmetry_of_a_graph():
    @torus_swarm.algorithm(synchrony="fsync", goal="gather-eventually")
    def anywhere(view):
        return view.neighbours[0]

    result = run(graph="complete:4", algorithm=anywhere, start=[0, 1], adversary="mirror")
    rounds = [move["to"] for move in events_in(result.run_dir, "move")]
    assert result.verdict == "livelock"
    assert all(one != other for one, other in zip(rounds[::2], rounds[1::2], strict=True))


def test_a_program_is_checked_and_run():
    Path("star.py").write_text(PROGRAM)
    algorithm = "--algorithm", f"exec:{sys.executable} star.py"
    assert cli_json("verify", *algorithm)["verdict"] == "holds"
    assert cli_json("run", *algorithm, "--graph", "bipartite:1x9")["end"] == ["0"] * 3


def test_a_robot_that_knows_no_graphs_is_refused():
    command = f"{sys.executable} {ROOT / 'examples/foreign_robot.py'}"
    result = run(graph="petersen", robots=2, robot_command=command)
    assert (result.verdict, "graph" in result.reason) == ("inconclusive", True)


@pytest.mark.lab
def test_a_campaign_on_two_graphs_resumes_without_its_file():
    networkx.write_graphml(TREE, "tree.graphml")
    graphs = ["tree.graphml", networkx.path_graph(["a", "b", "c", "d", "e"])]
    first = stress(graph=graphs, algorithm="tree-gather", runs=6, seed=1, out="campaign")
    Path("tree.graphml").unlink()
    assert (first.exit_status, len(first.covered.sizes)) == (0, 2)
    assert stress(out="campaign", runs=7).verdicts == {"gathered": 7}


def test_a_sweep_of_graphs_repeats():
    flags = "--algorithm", "tree-gather", "--robots", "2-3", "--out", "sweep"
    networkx.write_edgelist(TREE, "tree.txt")
    assert cli("verify", "--graph", "tree.txt,bipartite:1x5", *flags).returncode == 0
    assert torus_swarm.repeat("sweep", workers=1).agrees


@pytest.mark.parametrize("command", [run, verify, stress, torus_swarm.inspect])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"graph": "petersen"}, "gives orders"),
        ({"graph": "cycle:8", "algorithm": "ring-patrol"}, "is a rule table"),
        ({"graph": "cycle:8", "algorithm": "grid-patrol"}, "rule table|no directions"),
        ({"graph": "cycle:8", "algorithm": restless, "orientation": "compass"}, "no directions"),
        ({"ring": 8, "algorithm": "tree-gather"}, "for graphs"),
    ],
    ids=["orders", "table", "oriented table", "orientation", "ring"],
)
def test_what_needs_rows_and_columns_is_refused_even_by_force(command, flags, cause):
    forced = {} if command is torus_swarm.inspect else {"force": True}
    with pytest.raises(InputError, match=cause):
        command(**flags, **forced)
