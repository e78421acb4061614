"""What a launcher asks of a host agent, and what the agent reports."""

from torus_swarm.coordinator.process import CoordinatorTask
from torus_swarm.robot.process import Ticket
from torus_swarm.runtime.messages import MessageCodec, Tagged
from torus_swarm.scheduler.commenting import CommentatorTask
from torus_swarm.scheduler.process import SchedulerTask
from torus_swarm.usercode.program import Program
from torus_swarm.usercode.source import Source


class Prepare(Tagged, frozen=True):
    """Load the code and check the limits for so many robots and connections on this host."""

    algorithm: Source
    robots: int
    connections: int = 0
    adversary: str | Source = "none"
    robot_program: Program | None = None
    """What `--robot-command` runs in place of our own robot."""


class RobotTask(Tagged, frozen=True):
    ticket: Ticket
    is_foreign: bool = False
    """Whether to run the program of `Prepare` in place of our own robot."""
    byzantine_moves: int = 0
    seed: int = 0


Task = CoordinatorTask | SchedulerTask | CommentatorTask | RobotTask


class Spawn(Tagged, frozen=True):
    """Start a process. One that has the same name is killed first."""

    name: str
    incarnation: int
    task: Task


class Kill(Tagged, frozen=True):
    name: str


class PauseProcess(Tagged, frozen=True, tag="pause"):
    name: str
    seconds: float


class ResumeProcess(Tagged, frozen=True, tag="resume"):
    """End a pause early."""

    name: str


class StandBy(Tagged, frozen=True):
    """The launcher is about to be stopped. While it stays connected, its silence ends no lease."""

    until_further_notice: bool


class ShareOneCore(Tagged, frozen=True):
    """From now on, run all children that messages pass on the same core."""


class FavourThroughput(Tagged, frozen=True):
    """For the children to come: no timing is asked of them, so none need interrupt another."""


class Clear(Tagged, frozen=True):
    """End every process, pass on their last output, and stay for another run."""


class Dismiss(Tagged, frozen=True):
    """End every process, pass on their last output, and exit."""


Command = (
    Prepare
    | Spawn
    | Kill
    | PauseProcess
    | ResumeProcess
    | StandBy
    | ShareOneCore
    | FavourThroughput
    | Clear
    | Dismiss
)


class Ready(Tagged, frozen=True):
    protocol_version: str
    socket_folder: str
    """Private to this user. The agent removes it."""
    files_read: list[bytes]
    """By the import of users' code."""


class Rejected(Tagged, frozen=True):
    reason: str


READS = "reads"
"""In place of a log's name: the text has the paths that users' code opens, each ending in NUL."""


class Output(Tagged, frozen=True):
    log: str
    text: bytes


class Exited(Tagged, frozen=True):
    name: str
    incarnation: int
    status: int


class Cleared(Tagged, frozen=True):
    """Nothing more will come of the earlier run."""


class Gone(Tagged, frozen=True):
    """The agent has ended."""

    cause: str


Report = Ready | Rejected | Output | Exited | Cleared | Gone

COMMANDS = MessageCodec[list[Command]](list[Command])
REPORTS = MessageCodec[Report](Report)
