"""A scenario or a campaign may have a title, but no line that means something is taken for one."""

from pathlib import Path

import pytest
from support import EXAMPLES

from torus_swarm import InputError, run, stress
from torus_swarm.deploy.run.scenario import read_scenario


@pytest.mark.parametrize(
    "title",
    ["Robots on a tall torus", "Scenario: 8 robots on 5x6", "First try\n=========", "; a note"],
)
def test_a_title_is_skipped(title):
    Path("s.toml").write_text(f"{title}\nseed = 7\n")
    assert read_scenario(Path("s.toml")).seed == 7


@pytest.mark.parametrize("command", [run, stress])
@pytest.mark.parametrize(
    "line",
    [
        "robots: 4",
        "robtos: 4",
        "robots 4  # few",
        "4 robots",
        '"robots": 4,',
        "- robots: 4",
        "--robots 4",
        "force",
        "5x6",
        "torus 5 x 6",
        "Adversary: stale, I think",
        "adversary is stale",
        "mine.py:decide",
        "..#.#.",
    ],
)
def test_a_slip_on_the_first_line_is_no_title(command, line):
    Path("s.toml").write_text(f"{line}\nseed = 7\n")
    with pytest.raises(InputError, match=r"line 1: .* is no setting"):
        command("s.toml")


@pytest.mark.parametrize("command", [run, stress])
@pytest.mark.parametrize("name", ["gap.txt", "four.json", "diagonal.csv", ""])
def test_a_start_in_place_of_settings_suggests_the_flag(command, name):
    with pytest.raises(InputError, match=f"write --start .*{name}"):
        command(EXAMPLES / "starts" / name)
