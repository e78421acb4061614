"""Hosts that fall silent, die and come back. Every trace must pass the audit and replay."""

import json
import signal
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from support import PROGRAM, background, cycles_in, events_in, family_of, wait_until
from support.lab import ADDRESSES, LISTED, open_lab

from torus_swarm import replay
from torus_swarm.checker.audit import audit
from torus_swarm.deploy.control import Control
from torus_swarm.usercode.source import find_algorithm

SWARM = "--torus", "6x9", "--robots", 9, "--seed", 1, "--duration", "1h", "--delay", "20ms"


def agent(name, *flags):
    return background(PROGRAM, "agent", "o/join.json", "--wait", 60, "--name", name, *flags)


@contextmanager
def on_loopback(*flags, names="cab"):
    """A run over agents that say hello in no particular order."""
    links = "--agents", len(names), "--listen", "127.0.0.1", "--out", "o", "--json"
    with ExitStack() as stack:
        launcher = stack.enter_context(background(PROGRAM, "run", *links, *flags))
        agents = {name: stack.enter_context(agent(name)) for name in names}
        wait_until(lambda: events_in("o", "look") or launcher.poll() is not None)
        yield launcher, agents


def news_of(host):
    return [event["state"] for event in events_in("o", "host") if event["host"] == host]


def hosts_of_robots():
    return "".join({e["robot"]: e["host"] for e in sorted_joins()}.values())


def sorted_joins():
    return sorted(events_in("o", "join"), key=lambda join: join["robot"])


def stop_once_gathered(launcher):
    def has_gathered():
        trace = json.loads(Path("o/trace.jsonl").read_text().partition("\n")[0])
        nodes = dict(enumerate(map(tuple, trace["start"])))
        stays = set()
        for event in events_in("o", "move", "stay"):
            stays = set() if "to" in event else stays | {event["robot"]}
            nodes |= {event["robot"]: tuple(event["to"])} if "to" in event else {}
        return len(set(nodes.values())) == 1 and len(stays) == len(nodes)

    Control("o").delay("1ms")
    wait_until(has_gathered)
    looks = len(events_in("o", "look"))
    wait_until(lambda: len(events_in("o", "look")) > looks + 20)
    Control("o").stop()
    return outcome(launcher)


def outcome(launcher, algorithm=None):
    result = json.loads(launcher.communicate()[0])
    assert audit(Path("o"), find_algorithm(algorithm)) is None
    return result


def test_faults_aim_at_hosts_which_get_their_robots_by_name():
    faults = "--fault", "latency:host=b,delay=100ms", "--fault", "restart:host=a+c,after=2"
    with on_loopback("--robots", 6, "--seed", 1, *faults) as (launcher, _):
        result = outcome(launcher)
    assert (result["verdict"], hosts_of_robots()) == ("gathered", "abcabc")
    assert {event["robot"] for event in events_in("o", "fault")} == {0, 2, 3, 5}
    network = {host: figures["network_p50_ms"] for host, figures in result["by_host"].items()}
    assert network["b"] >= 200 > max(network["a"], network["c"])


def test_a_fault_that_names_no_agent_is_bad_input():
    with on_loopback("--fault", "drop:host=z", names="ba") as (launcher, _):
        assert "hosts are: a, b" in launcher.communicate()[1]
    assert (launcher.returncode, Path("o/trace.jsonl").exists()) == (2, False)


def test_an_agent_that_is_started_again_is_taken_back_and_a_stranger_is_told_why_not():
    with on_loopback(*SWARM, "--lease", 60, names="ab") as (launcher, agents):
        with agent("a") as double, agent("z") as stranger:
            assert "still in the run" in double.communicate()[1]
            assert "has all the agents" in stranger.communicate()[1]
        agents["b"].kill()
        with agent("b") as again:
            wait_until(lambda: len(events_in("o", "join")) == 9 + 4)
            result = stop_once_gathered(launcher)
            assert again.wait() == 0
    assert (result["verdict"], result["restarts"]) == ("gathered", 4)
    assert news_of("b")[-2:] == ["lost", "returned"]
    assert cycles_in(replay("o").run_dir) == cycles_in("o")


@pytest.mark.lab
def test_the_robots_of_a_frozen_host_move_elsewhere_and_never_act_again():
    flags = "--lease", 4, "--on-host-loss", "respawn"
    with on_loopback(*SWARM, *flags) as (launcher, agents):
        frozen = family_of(agents["c"].pid)
        for process in frozen:
            process.send_signal(signal.SIGSTOP)
        wait_until(lambda: "c" not in hosts_of_robots())
        # The robots wake before their agent, so that they find the scheduler.
        for process in frozen[1:]:
            process.send_signal(signal.SIGCONT)
        wait_until(lambda: any(e["reason"] == "superseded" for e in events_in("o", "refused")))
        frozen[0].send_signal(signal.SIGCONT)
        assert "has given up host c" in agents["c"].communicate()[1]
        result = stop_once_gathered(launcher)
    assert (result["verdict"], news_of("c")[-2:]) == ("gathered", ["lost", "given-up"])
    assert Counter(hosts_of_robots()) == {"a": 5, "b": 4}
    assert result["by_host"]["c"]["robots"] == 0


@pytest.mark.lab
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [((), "disrupted"), (("--tolerate", "crash", "--fault", "crash:at=1h"), "stuck")],
)
def test_the_robots_of_a_lost_host_count_as_crashed_even_in_the_middle_of_a_round(claim, verdict):
    """The first round's snapshots are held until robot 2, on host c, counts as crashed."""
    Path("start.txt").write_text("#.....\n.#....\n...#..\n......\n......\n")
    swarm = "--start", "start.txt", "--adversary", "fsync", "--delay", "snapshot=1h", *claim
    with on_loopback(*swarm, "--lease", 3, "--on-host-loss", "crash") as (launcher, agents):
        agents["c"].kill()
        wait_until(lambda: events_in("o", "fault"))
        Control("o").delay("0")
        result = outcome(launcher)
    assert (result["verdict"], result["faults"]) == (verdict, {"crash": 1}), result["reason"]
    assert replay("o").verdict == verdict


@pytest.mark.lab
def test_a_pause_holds_the_lease_and_a_timeout_names_the_lost_host():
    with on_loopback(*SWARM, "--lease", 3, names="ab") as (launcher, agents):
        Control("o").pause()
        agents["b"].kill()
        time.sleep(5)
        assert Control("o").status().by_host["b"].state == "lost"
        Control("o").resume()
        assert "Host b was lost" in outcome(launcher)["reason"]
    Path("o").rename("first")
    with on_loopback("--delay", "1s", "--lease", 60, "--timeout", 5, names="ab") as (
        launcher,
        agents,
    ):
        agents["b"].kill()
        assert "Host b is out of contact" in outcome(launcher)["reason"]


@pytest.fixture(scope="module")
def network():
    with open_lab() as lab:
        yield lab


@pytest.mark.lab
@pytest.mark.parametrize("route", [(), ("--listen", ADDRESSES["home"])], ids=["tunnel", "direct"])
def test_real_cuts_resets_and_kills_between_namespaces(network, route):
    links = "--hosts", LISTED, *route, "--lease", 12, "--on-host-loss", "respawn"
    with network.launch(*SWARM, *links) as launcher:
        wait_until(lambda: events_in("o", "move"))

        network.lose("a", 100)
        wait_until(lambda: news_of("a"))
        network.lose("a", 0)
        wait_until(lambda: news_of("a")[-1] == "returned")

        network.reset("b")
        wait_until(lambda: news_of("b:2222"))
        network.lose("b", 0)
        wait_until(lambda: news_of("b:2222")[-1] == "returned")

        network.kill_everything_on("a")
        wait_until(lambda: sum(join["host"] == "a" for join in events_in("o", "join")) >= 6)

        network.lose("c", 100)
        wait_until(lambda: "given-up" in news_of("c"))
        network.lose("c", 0)
        result = stop_once_gathered(launcher)
    assert (result["verdict"], result["by_host"]["c"]["robots"]) == ("gathered", 0)
    assert result["by_host"]["a"]["outages"] >= 2
    assert cycles_in(replay("o").run_dir) == cycles_in("o")
    for host in network.hosts:
        network.kill_everything_on(host)
