"""Starts an agent on a host through the system's OpenSSH client.

The user's SSH configuration says how to log in. Its other settings are overridden where they could
disturb the agent.
"""

import math
import re
import secrets
import shlex
import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

from torus_swarm.deploy.hosts.hostlist import SshHost
from torus_swarm.deploy.hosts.invitation import Invitation
from torus_swarm.deploy.hosts.roster import Roster
from torus_swarm.errors import InputError

_SSH_FAILED = 255
_NOT_INSTALLED = (126, 127)
NO_TUNNEL = 97
"""The exit status of the script on the host, if sshd has refused a tunnel."""

_SECONDS_TO_CONNECT = 8
_SECONDS_BETWEEN_KEEPALIVES = 5
_OVERRIDES = (
    "BatchMode=yes",
    f"ConnectTimeout={_SECONDS_TO_CONNECT}",
    f"ServerAliveInterval={_SECONDS_BETWEEN_KEEPALIVES}",
    # Share a connection that is already open, but start none: it could outlive the run.
    "ControlMaster=no",
    # A forwarding of the user's may fail. The script on the host checks ours.
    "ExitOnForwardFailure=no",
    "ForwardX11=no",
    "LogLevel=ERROR",
    "PermitLocalCommand=no",
    "Tunnel=no",
)
_OVERRIDES_IF_KNOWN = (
    "ForkAfterAuthentication=no",
    "RemoteCommand=none",
    "SessionType=default",
    "StdinNull=no",
)
_HOME = re.compile(r"(?:(~[\w.-]*)|\$HOME|\$\{HOME\})/", re.ASCII)


def tunnel_end() -> str:
    """A path on the host at which sshd will listen, for this user alone."""
    return f"/tmp/torus-swarm-{secrets.token_hex(8)}.sock"


class SshSession:
    """One `ssh` process that runs an agent. The invitation goes to its standard input."""

    def __init__(
        self,
        host: SshHost,
        roster: Roster,
        invitation: Invitation,
        tunnels: dict[str, int],
        log: Path,
    ) -> None:
        """Start ssh. `tunnels` maps socket files on the host to ports of our loopback."""
        self._host, self._log = host, log
        try:
            with log.open("ab") as output:
                self._log_begins = output.tell()  # Earlier connections wrote what comes before.
                self._process = subprocess.Popen(
                    ssh_command(host, roster, tunnels),
                    stdin=subprocess.PIPE,
                    stdout=output,
                    stderr=output,
                    bufsize=0,
                    start_new_session=True,
                )
        except OSError as error:
            raise InputError(
                f"Cannot run ssh: {error.strerror}. Install the OpenSSH client."
            ) from None
        assert self._process.stdin
        # The pipe stays open: its end tells the agent that the launcher is gone.
        self._lifeline = self._process.stdin
        with suppress(BrokenPipeError):
            self._lifeline.write(invitation.encode())

    def failure(self) -> str | None:
        """Return what ssh said and the remedy, or None if it is still running."""
        status = self._process.poll()
        if status is None:
            return None
        output = self._log.read_bytes()[self._log_begins :].decode(errors="replace")
        said = " ".join(output.strip().splitlines()[-3:])[-500:]
        if status in _NOT_INSTALLED:
            remedy = "Install torus-swarm there, or give its path with --remote-command."
        elif status == NO_TUNNEL:
            remedy = "Its sshd forbids tunnels. Give --listen an address that the host can reach."
        elif status == _SSH_FAILED:
            remedy = f"Check that `ssh {self._host.name}` logs in without asking anything."
        else:
            remedy = "Check that the same version of torus-swarm is installed and running there."
        return f"{said or 'ssh ended in silence'} (status {status}). {remedy}"

    def hang_up(self) -> None:
        """Close the agent's standard input, which makes it end."""
        self._lifeline.close()

    def end(self, patience: float) -> None:
        """Wait so many seconds for ssh to exit, and then kill it."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()


def ssh_command(host: SshHost, roster: Roster, tunnels: dict[str, int]) -> list[str]:
    options = [
        *_OVERRIDES,
        *filter(_is_known, _OVERRIDES_IF_KNOWN),
        f"ServerAliveCountMax={math.ceil(roster.lease / _SECONDS_BETWEEN_KEEPALIVES) + 1}",
        # The user's forwardings are cleared, unless that would clear our tunnels too.
        f"ClearAllForwardings={'no' if tunnels else 'yes'}",
    ]
    command = ["ssh", "-T"]
    for flag, value in ("-F", roster.ssh_config), ("-l", host.user), ("-p", host.port):
        command += [flag, str(value)] if value else []
    for option in options:
        command += ["-o", option]
    for path, port in tunnels.items():
        command += ["-R", f"{path}:127.0.0.1:{port}"]
    return [*command, "--", host.name, _remote_command(roster.remote_command, list(tunnels))]


@cache
def _is_known(option: str) -> bool:
    """Whether this ssh knows an option. It would refuse to start with one that it does not know.

    `ssh -G` only prints the configuration, and connects to nothing.
    """
    command = ["ssh", "-G", "-F", "/dev/null", "-o", option, "localhost"]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0


def _remote_command(program: str | None, tunnel_ends: list[str]) -> str:
    """Return the shell command that checks the tunnels and runs the agent on the host.

    The login shell sees only `sh -c` with quoted words, and paths reach the script as arguments. By
    default it takes torus-swarm from the PATH there, or else from where it is on this machine. sshd
    leaves the tunnels' socket files behind, so the script removes them.
    """
    here = str(Path(sys.executable).with_name("torus-swarm"))
    programs = [program, program] if program else ["torus-swarm", here]
    script = (
        'p=$1; command -v -- "$p" >/dev/null || p=$2; shift 2;'
        f' for t in "$@"; do test -S "$t" || exit {NO_TUNNEL}; done;'
        ' "$p" agent -; s=$?; rm -f -- "$@"; exit $s'
    )
    words = map(_quote_all_but_home, [*programs, *tunnel_ends])
    return " ".join([shlex.join(["sh", "-c", script, "sh"]), *words])


def _quote_all_but_home(path: str) -> str:
    """Quote a path for the shell, but let the host expand a leading `~` or `$HOME`."""
    if home := _HOME.match(path):
        return f"{home[1] or '~'}/{shlex.quote(path[home.end() :])}"
    return shlex.quote(path)
