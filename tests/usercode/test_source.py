from pathlib import Path

import pytest

import torus_swarm
from torus_swarm import InputError
from torus_swarm.robot.algorithms import ALGORITHMS
from torus_swarm.usercode.loading import load_code
from torus_swarm.usercode.source import find_algorithm


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_way_to_name_a_bundled_algorithm(name):
    source = find_algorithm(name)
    assert (source.bundled, source.name, load_code(source)) == (name, name, ALGORITHMS[name])
    for spelling in ALGORITHMS[name], f"torus_swarm:{name}", str(source), source.saved_reference:
        assert find_algorithm(spelling) == source


def test_traces_name_the_paper_as_they_always_did():
    for spelling in None, "paper", torus_swarm.decide, "torus_swarm:paper":
        assert str(find_algorithm(spelling)) == "torus_swarm:decide"


@pytest.mark.parametrize("name", ["papre", "Paper", "the-paper"])
def test_a_misspelt_name_gets_the_nearest(name):
    with pytest.raises(InputError, match="Did you mean 'paper'"):
        find_algorithm(name)


def test_a_file_of_the_same_name_wins_with_a_warning():
    Path("paper.py").write_text("def decide(view): ...\n")
    with pytest.warns(UserWarning, match="Using your paper.py.*torus_swarm:paper"):
        assert find_algorithm("paper").bundled is None
    assert find_algorithm("torus_swarm:paper").bundled == "paper"


def test_a_campaign_file_that_names_an_algorithm_resumes():
    Path("c.toml").write_text('algorithm = "paper"\nrobots = 3\nout = "c"\n')
    torus_swarm.stress("c.toml", runs=1)
    assert torus_swarm.stress("c.toml", runs=2).verdicts == {"gathered": 2}
