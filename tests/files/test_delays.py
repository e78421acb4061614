"""Sums of delays, files of measured ones, and the settings that aim and time a fault."""

import random
from pathlib import Path

import pytest

from torus_swarm import InputError
from torus_swarm.faults import parse_fault
from torus_swarm.files.delays import parse_delays, parse_distribution
from torus_swarm.files.folders import save_copies
from torus_swarm.files.measurements import anchored, capture, read_measurements

LINUX_PING = """PING lab-1 (192.0.2.7) 56(84) bytes of data.
64 bytes from lab-1 (192.0.2.7): icmp_seq=1 ttl=57 time=12.5 ms
From 192.0.2.1 icmp_seq=2 Destination Host Unreachable
64 bytes from lab-1 (192.0.2.7): icmp_seq=3 ttl=57 time=140 ms

--- lab-1 ping statistics ---
3 packets transmitted, 2 received, 33% packet loss, time 2003ms
rtt min/avg/max/mdev = 12.500/76.250/140.000/63.750 ms
"""
GERMAN_WINDOWS_PING = """Ping wird ausgeführt für 192.0.2.7 mit 32 Bytes Daten:\r
Antwort von 192.0.2.7: Bytes=32 Zeit=12ms TTL=57\r
Antwort von 192.0.2.7: Bytes=32 Zeit<1ms TTL=57\r
Ca. Zeitangaben in Millisek.:\r
    Minimum = 0ms, Maximum = 12ms, Mittelwert = 6ms\r
"""


def test_a_sum_adds_a_draw_from_each_term():
    delay, rng = parse_distribution("40ms + uniform:1ms-3ms+1ms"), random.Random(0)
    draws = [delay.draw(rng) for _ in range(1000)]
    assert 0.042 <= min(draws) < 0.0421 < 0.0439 < max(draws) <= 0.044
    assert delay.mean == pytest.approx(0.043)


@pytest.mark.parametrize(
    ("text", "milliseconds"),
    [
        (LINUX_PING, [12.5, 140]),
        (GERMAN_WINDOWS_PING, [12, 1]),
        ("round trip\n12.5ms\n\n0.2 s  # a slow one\n0\n", [12.5, 200, 0]),
        ('"12,5ms";\n0,250ms\n', [12.5, 0.25]),
    ],
)
def test_files_of_delays(text, milliseconds):
    Path("Delays.txt").write_text(text)
    assert [1000 * each for each in read_measurements(Path("Delays.txt"))] == pytest.approx(
        milliseconds
    )
    draw, rng = parse_delays("move=file:Delays.txt")["move"].draw, random.Random(0)
    assert {round(1000 * draw(rng), 2) for _ in range(100)} == set(milliseconds)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("12ms\n13\n", "line 2: '13' has no unit"),
        ("12ms\nlost\n", "line 2: 'lost' is no delay"),
        ("-3ms\n", "line 1"),
        ("1,250ms\n", "line 1"),
        ("12ms 13ms\n", "line 1"),
        ("PING lab-1\nRequest timeout for icmp_seq 0\n", "holds no delay"),
    ],
)
def test_bad_files_of_delays(text, words):
    Path("d.txt").write_text(text)
    with pytest.raises(InputError, match=words):
        parse_delays("file:d.txt")


def test_a_captured_file_is_found_from_any_folder_and_keeps_its_name():
    folder = Path("a+b, 100% sure")
    folder.mkdir()
    Path("ping.txt").write_text(LINUX_PING)
    copies = {}
    spec = capture("latency:delay=1ms+file:ping.txt,robot=0+1", copies)
    save_copies(folder, copies)
    Path("ping.txt").unlink()
    fault = parse_fault(anchored(spec, folder), 3)
    assert (fault.robot, fault.delay.mean) == ((0, 1), pytest.approx(0.07725))
    assert capture(anchored(spec, folder), {}) == spec


@pytest.mark.parametrize(
    "spec",
    [
        "drop",
        "drop:at=0",
        "drop:at=1s,until=2s,direction=up",
        "restart:every=500ms,after=3,host=a+b:22",
        "partition:after=2,duration=1s",
        "latency:delay=40ms+exp:5ms,robot=1",
        "byzantine:moves=unlimited",
        "restart-scheduler:rate=0.001",
    ],
)
def test_a_fault_writes_itself_as_it_is_read(spec):
    fault = parse_fault(spec, 3)
    assert parse_fault(fault.spec, 3) == parse_fault(fault.spec, 3, is_live=True) == fault


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("crash:direction=up", "Unknown key 'direction'"),
        ("drop:direction=left", "Unknown value 'left'"),
        ("restart-scheduler:host=a", "Unknown key 'host'"),
        ("drop:host=a,robot=1", "Keep one"),
        ("drop:host=a+", "lacks a host's name"),
        ("latency:rate=0.5", "use reorder"),
        ("restart:every=1s,rate=0.1", "Keep one"),
        ("restart:every=0", "too short"),
        ("partition:at=2s,until=1s", "later until"),
        ("latency:delay=5", "has no unit"),
    ],
)
def test_settings_that_make_no_sense(spec, words):
    with pytest.raises(InputError, match=words):
        parse_fault(spec, 3)
