"""Hosts and a launcher, each a network namespace, on a bridge that leads nowhere else."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from support import PROGRAM, background, is_alive, require, wait_until

ADDRESSES = {
    "home": "10.77.0.1",
    "a": "10.77.0.2",
    "b": "10.77.0.3",
    "c": "10.77.0.4",
    "d": "10.77.0.5",
}
HOSTS = ["a", "b", "c"]
PORTS = {"a": 22, "b": 2222, "c": 22, "d": 22}
LISTED = "root@a,b:2222,c"
SEARCH_PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"


def tool(name):
    return shutil.which(name, path=SEARCH_PATH)


def sh(*command, **options):
    return subprocess.run(
        [tool(command[0]), *map(str, command[1:])],
        check=True,
        capture_output=True,
        text=True,
        **options,
    ).stdout


class Lab:
    def __init__(self, folder, hosts):
        self.hosts, self.machines = hosts, ["home", *hosts]
        self.folder, self._prefix = folder, f"ts{secrets.token_hex(3)}"
        self.hidden = folder / "hidden"
        """A folder that the launcher sees and the hosts do not."""
        self.sshd = {}

    def namespace(self, name):
        return f"{self._prefix}-{name}"

    def inside(self, name):
        return tool("ip"), "netns", "exec", self.namespace(name)

    def launch(self, *arguments, ssh_config=None):
        options = "--ssh-config", ssh_config or self.folder / "ssh_config", "--out", "o", "--json"
        return background(*self.inside("home"), PROGRAM, "run", *options, *arguments)

    def lose(self, host, percent):
        """Drop this share of the packets that the host sends and receives."""
        self._filter(host, f"numgen random mod 100 < {percent} drop" if percent < 100 else "drop")

    def reset(self, host):
        """Answer all TCP traffic to and from the host with resets, until `lose` replaces that."""
        self._filter(host, "tcp flags & rst == 0 reject with tcp reset")

    def _filter(self, host, rule):
        chains = "".join(
            f"chain {h} {{ type filter hook {h} priority 0; {rule}; }}\n"
            for h in ("input", "output")
        )
        sh(
            "ip",
            "netns",
            "exec",
            self.namespace(host),
            tool("nft"),
            "-f",
            "-",
            input=f"flush ruleset\ntable ip lab {{\n{chains}}}\n",
        )

    def processes(self, name):
        """All that runs in a namespace, apart from its listening sshd."""
        found = []
        for pid in map(int, sh("ip", "netns", "pids", self.namespace(name)).split()):
            with suppress(psutil.NoSuchProcess):
                found.append(psutil.Process(pid))
        listener = self.sshd[name].pid if name in self.sshd else None
        return [process for process in found if process.pid != listener and is_alive(process)]

    def kill_everything_on(self, name):
        for process in self.processes(name):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL)

    def connect(self, stack):
        for name in self.machines:
            sh("ip", "netns", "add", self.namespace(name))
            stack.callback(sh, "ip", "netns", "delete", self.namespace(name))
            stack.callback(self.kill_everything_on, name)
            self._ip(name, "link set lo up")
        self._ip("home", "link add wire type bridge")
        for host in self.hosts:
            self._ip(
                "home", f"link add to-{host} type veth peer name wire netns {self.namespace(host)}"
            )
            self._ip("home", f"link set to-{host} master wire up")
        for name in self.machines:
            self._ip(name, f"address add {ADDRESSES[name]}/24 dev wire")
            self._ip(name, "link set wire up")

    def serve_ssh(self, stack):
        folder, known_hosts, config = (
            self.folder,
            "",
            "Host behind\n HostName 10.77.0.4\n ProxyJump a\n",
        )
        self.hidden.mkdir()
        Path("/run/sshd").mkdir(exist_ok=True)
        for name in "client", *self.hosts:
            sh("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name)
        for host in self.hosts:
            (folder / f"tmp-{host}").mkdir()
            (folder / f"{host}.conf").write_text(
                f"ListenAddress {ADDRESSES[host]}:{PORTS[host]}\nHostKey {folder / host}\n"
                f"AuthorizedKeysFile {folder}/client.pub\nStrictModes no\nPidFile none\n"
                f"PasswordAuthentication no\nSetEnv HOME={folder} TMPDIR={folder}/tmp-{host}\n"
            )
            known_hosts += f"* {(folder / f'{host}.pub').read_text()}"
            config += f"Host {host}\n HostName {ADDRESSES[host]}\n"
            script = 'mount -t tmpfs none "$1" && exec "$2" -D -f "$3" -E "$3.log"'
            command = (
                *self.inside(host),
                "sh",
                "-c",
                script,
                "sh",
                self.hidden,
                tool("sshd"),
                folder / f"{host}.conf",
            )
            self.sshd[host] = stack.enter_context(background(*command, stdout=None, stderr=None))
        (folder / "known_hosts").write_text(known_hosts)
        (folder / "ssh_config").write_text(
            f"{config}Host *\n IdentityFile {folder}/client\n IdentitiesOnly yes\n"
            f" IdentityAgent none\n UserKnownHostsFile {folder}/known_hosts\n"
        )
        logs = [folder / f"{host}.conf.log" for host in self.hosts]
        wait_until(lambda: all(log.exists() and "listening" in log.read_text() for log in logs))

    def _ip(self, name, command):
        sh("ip", "-n", self.namespace(name), *command.split())


@contextmanager
def open_lab(hosts=HOSTS):
    require(os.geteuid() == 0, "network namespaces need root")
    for name in "ip", "nft", "ssh", "sshd":
        require(tool(name), f"{name} is not installed")
    probe = subprocess.run(
        [tool("unshare") or "false", "--net", "--mount", "true"], capture_output=True
    )
    require(probe.returncode == 0, "this machine allows no network namespaces")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, ExitStack() as stack:
        lab = Lab(Path(folder), hosts)
        lab.connect(stack)
        lab.serve_ssh(stack)
        yield lab
