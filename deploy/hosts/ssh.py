"""Starting an agent on a host through the system's OpenSSH client."""

import secrets
import subprocess
from contextlib import suppress
from pathlib import Path

from torus_swarm.deploy.hosts.hostlist import SshHost
from torus_swarm.deploy.hosts.invitation import Invitation
from torus_swarm.deploy.hosts.roster import Roster
from torus_swarm.deploy.hosts.ssh_command import NO_TUNNEL, ssh_command
from torus_swarm.errors import InputError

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
        """Once ssh has ended: what it said, and the remedy."""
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
        self._lifeline.close()

    def end(self, patience: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self._process.kill()
        self._process.wait()
