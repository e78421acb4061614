import shutil
from pathlib import Path

import pytest
from support import EXAMPLES, cli_json

from torus_swarm import InputError, run
from torus_swarm.deploy.run.plan import make_plan
from torus_swarm.deploy.run.scenario import combine

CLEAN = 'torus = "5×7"\nrobots = 4\nforce = true\nfaults = ["drop:rate=0.1"]\n'


def scenario_from(content, **flags):
    Path("s.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return combine("s.toml", flags)[0]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        f"Scénario du jour\n\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace(" ", "\t"),
        CLEAN.replace("\n", ";\n"),
        CLEAN.replace("robots", "ROBOTS").replace("true", "True").replace("faults", "Fault"),
        CLEAN.replace('"5×7"', "“5×7”"),
    ],
    ids=range(8),
)
def test_scenarios_as_people_save_them(content):
    assert scenario_from(content) == scenario_from(CLEAN)


def test_a_fault_may_be_a_table():
    scenario = scenario_from('[[faults]]\nname = "partition"\nrobot = [0, 2]\nafter = 3\n')
    assert make_plan(scenario).faults == ["partition:robot=0+2,after=3"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("seed = 1\nrobtos = 4\n", "line 2: Unknown key 'robtos'. Did you mean 'robots'"),
        (f"seed = {10**30}\n", "line 1: seed is out of range"),
        ('robots = "many"\n', "line 1: robots has the wrong kind of value"),
        ("robots: 4\nseed = 1\n", "line 1: .* is no setting"),
        ("torus = 5x6\n", "at line 1"),
        ("seed = 1\nSeed = 2\n", "line 2: seed is set twice"),
        ("format = 2\n", "later torus-swarm"),
        ("start = " + "[" * 5000, "nested"),
        ("a." * 5000 + "b = 1", "nested"),
        ("", "sets nothing"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_scenarios(content, message):
    with pytest.raises(InputError, match=message):
        scenario_from(content)


def test_flags_override_the_file():
    Path("s.toml").write_text(CLEAN)
    result = cli_json("run", "s.toml", "--robots", 3, "--fault", "duplicate:rate=0.5")
    assert (result["torus"], len(result["start"]), list(result["faults"])) == (
        [5, 7],
        3,
        ["duplicate"],
    )


def test_the_saved_scenario_stands_on_its_own():
    shutil.copytree(EXAMPLES, "examples")
    first = run("examples/scenarios/stale-view.toml")
    shutil.rmtree("examples")
    again = run(first.run_dir / "scenario.toml")
    assert (again.verdict, again.seed, again.start, again.end) == (
        "stuck",
        first.seed,
        first.start,
        first.end,
    )


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("bad-network", "gathered"), ("kill-everything", "gathered"), ("one-crash", "disrupted")],
)
def test_the_examples(name, verdict):
    assert run(EXAMPLES / f"scenarios/{name}.toml", seed=1).verdict == verdict
