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
    """What a robot's process needs in order to start."""

    ticket: Ticket
    is_foreign: bool = False
    """Whether to run the program of `Prepare` in place of our own robot."""
    byzantine_moves: int = 0
    """If not 0, the robot is Byzantine. `robot.process.byzantine` takes this and the `seed`."""
    seed: int = 0


Task = CoordinatorTask | SchedulerTask | CommentatorTask | RobotTask


class Spawn(Tagged, frozen=True):
    """Start a process. One that has the same name is killed first."""

    name: str
    incarnation: int
    task: Task


class Kill(Tagged, frozen=True):
    """Kill the process with this name."""

    name: str


class PauseProcess(Tagged, frozen=True, tag="pause"):
    """Stop the process with this name, and let it go on after so many seconds."""

    name: str
    seconds: float


class ResumeProcess(Tagged, frozen=True, tag="resume"):
    """End a pause early."""

    name: str


class StandBy(Tagged, frozen=True):
    """Tell a remote agent whether to put up with a silent launcher, as after Ctrl-Z.

    While `until_further_notice` is set and the connection stays open, the agent's lease does not
    run out.
    """

    until_further_notice: bool


class ShareOneCore(Tagged, frozen=True):
    """Move the agent and its children, except the commentator, to one core. See `SharedCore`."""


class FavourThroughput(Tagged, frozen=True):
    """Start later children with batch scheduling. It suits a run in which no timing matters."""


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
    """The answer to `Prepare`: the code is loaded, and the host has room."""

    protocol_version: str
    socket_folder: str
    """A folder for the run's Unix sockets, private to this user. The agent removes it."""
    files_read: list[bytes]
    """The paths that users' code opened while it was imported."""


class Rejected(Tagged, frozen=True):
    """The agent cannot do what was asked, because of bad input or a lack of room."""

    reason: str


READS = "reads"
"""A special name for `Output.log`. The text is then paths that users' code opened, each ending
in NUL.
"""


class Output(Tagged, frozen=True):
    """Text that the agent's children have written. All robots of a host share one log."""

    log: str
    text: bytes


class Exited(Tagged, frozen=True):
    """A child has ended. A negative status is the number of the signal that killed it."""

    name: str
    incarnation: int
    status: int


class Cleared(Tagged, frozen=True):
    """The answer to `Clear`. No later report is about the earlier run."""


class Gone(Tagged, frozen=True):
    """The agent has ended."""

    cause: str


Report = Ready | Rejected | Output | Exited | Cleared | Gone

COMMANDS = MessageCodec[list[Command]](list[Command])
REPORTS = MessageCodec[Report](Report)
