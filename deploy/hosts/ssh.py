"""Starting an agent on a host through the system's OpenSSH client."""

import math
import secrets
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from torus_swarm.deploy.hosts.hostlist import SshHost
from torus_swarm.deploy.hosts.invitation import Invitation
from torus_swarm.deploy.hosts.roster import Roster
from torus_swarm.errors import InputError

_SECONDS_TO_CONNECT = 8
_SECONDS_BETWEEN_KEEPALIVES = 5
_SSH_FAILED = 255
_NOT_INSTALLED = (126, 127)


def tunnel_end() -> str:
    """A path on the host at which sshd will listen, for this user alone."""
    return f"/tmp/torus-swarm-{secrets.token_hex(8)}.sock"


class SshSession:
    def __init__(
        self,
        host: SshHost,
        roster: Roster,
        invitation: Invitation,
        tunnels: dict[str, int],
        log: Path,
    ) -> None:
        """`tunnels` leads from socket files on the host to ports of our loopback."""
        self._host, self._log = host, log
        command = _ssh_command(host, roster, tunnels)
        try:
            with log.open("wb") as output:
                self._process = subprocess.Popen(
                    command,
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
        """Once ssh has ended: what it said, and the remedy."""
        status = self._process.poll()
        if status is None:
            return None
        said = " ".join(self._log.read_text(errors="replace").strip().splitlines()[-3:])[-500:]
        if status in _NOT_INSTALLED:
            remedy = "Install torus-swarm there, or give its path with --remote-command."
        elif "forwarding failed" in said:
            remedy = "Its sshd forbids tunnels. Give --listen an address that the host can reach."
        elif status == _SSH_FAILED:
            remedy = f"Check that `ssh {self._host.name}` logs in without asking anything."
        else:
            remedy = "Check that the same version of torus-swarm is installed and running there."
        return f"{said or 'ssh ended in silence'} (status {status}). {remedy}"

    def hang_up(self) -> None:
        self._lifeline.close()

    def end(self, patience: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()


def _ssh_command(host: SshHost, roster: Roster, tunnels: dict[str, int]) -> list[str]:
    options = {
        "BatchMode": "yes",
        "ConnectTimeout": _SECONDS_TO_CONNECT,
        "ExitOnForwardFailure": "yes",
        "ServerAliveInterval": _SECONDS_BETWEEN_KEEPALIVES,
        "ServerAliveCountMax": math.ceil(roster.lease / _SECONDS_BETWEEN_KEEPALIVES) + 1,
    }
    command = ["ssh", "-T"]
    for flag, value in ("-F", roster.ssh_config), ("-l", host.user), ("-p", host.port):
        command += [flag, str(value)] if value else []
    for name, setting in options.items():
        command += ["-o", f"{name}={setting}"]
    for path, port in tunnels.items():
        command += ["-R", f"{path}:127.0.0.1:{port}"]
    return [*command, "--", host.name, _remote_command(roster.remote_command, list(tunnels))]


def _remote_command(program: str | None, tunnel_ends: list[str]) -> str:
    """The login shell sees only `sh -c` with quoted words. Paths reach the script as arguments.

    By default it takes torus-swarm from the PATH there, or else from where it is on this machine.
    sshd leaves the tunnels' socket files behind, so the script removes them.
    """
    here = str(Path(sys.executable).with_name("torus-swarm"))
    first, second = [program.removeprefix("~/")] * 2 if program else ("torus-swarm", here)
    script = (
        'p=$1; command -v -- "$p" >/dev/null || p=$2; shift 2;'
        ' "$p" agent -; s=$?; rm -f -- "$@"; exit $s'
    )
    return shlex.join(["sh", "-c", script, "sh", first, second, *tunnel_ends])
