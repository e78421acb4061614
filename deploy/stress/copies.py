"""The files that a campaign's settings name, and the copies of them that its folder keeps.

A campaign must resume after the user's files have moved. So its saved settings name copies, and
settings are compared by what their files hold.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from torus_swarm.errors import InputError
from torus_swarm.files.measurements import anchored, capture
from torus_swarm.usercode.program import SAVED_ROBOT, SAVED_ROBOT_FILES, find_program

if TYPE_CHECKING:
    from torus_swarm.deploy.stress.campaign import Campaign


def with_delays_beside(campaign: "Campaign", file: Path) -> "Campaign":
    """Make the files of delays in a campaign's file independent of the working folder."""
    return _with_delays(campaign, lambda text: anchored(text, file.expanduser().parent))


def with_copies(campaign: "Campaign") -> tuple["Campaign", dict[str, bytes]]:
    """Return the settings as the folder keeps them, and the files that they then name."""
    copies: dict[str, bytes] = {}
    campaign = _with_delays(campaign, lambda text: capture(text, copies))
    if campaign.robot_command is not None:
        program = find_program(campaign.robot_command, "--robot-command")
        copies |= program.saved_files(SAVED_ROBOT, SAVED_ROBOT_FILES)
        campaign = replace(campaign, robot_command=SAVED_ROBOT)
    return campaign, copies


def check_same_robot(saved: "Campaign", wanted: "Campaign", folder: Path) -> None:
    if wanted.robot_command is None:
        return
    program = find_program(wanted.robot_command, "--robot-command")
    if not (saved.robot_command and program.is_same_code(find_program(saved.robot_command, ""))):
        raise InputError(
            f"{folder} holds a campaign of other robots, or of another version of these. Give --out"
            " a new folder."
        )


def _with_delays(campaign: "Campaign", rewrite: Callable[[str], str]) -> "Campaign":
    """Apply `rewrite` to each delay and fault. Spaces separate the faults of one choice."""

    def rewritten(given: object, by_word: bool) -> object:
        if isinstance(given, list):
            return [rewritten(each, by_word) for each in given]
        if not isinstance(given, str) or "file" not in given.lower():
            return given
        return " ".join(map(rewrite, given.split())) if by_word else rewrite(given)

    delay, faults = rewritten(campaign.delay, False), rewritten(campaign.faults, True)
    return replace(campaign, delay=delay, faults=faults)
