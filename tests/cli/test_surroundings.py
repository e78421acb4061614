"""Encodings, closed streams and other surroundings never look like a failing algorithm."""

import os
import resource
import signal
import subprocess
from pathlib import Path

import click
import pytest
from support import PROGRAM, algorithm_file, cli

from torus_swarm import read_trace
from torus_swarm.cli.endings import exit_on_failure

SMALL = "--robots", "3", "--seed", "1", "--out", "o"


def shell(line, **options):
    command = ["sh", "-c", line, PROGRAM]
    return subprocess.run(command, capture_output=True, timeout=600, **options)


@pytest.fixture
def broken_pipe():
    read_end, write_end = os.pipe()
    os.close(read_end)
    yield write_end
    os.close(write_end)


@pytest.mark.parametrize(
    ("encoding", "line", "words"),
    [
        ("ascii", "run --help", "KEY=VALUE,..."),
        ("latin-1", "inspect", "l_max"),
        ("cp1252", "inspect é漢.txt 2>&1", "é\\u6f22.txt"),
    ],
)
def test_a_narrow_encoding_gets_stand_ins(encoding, line, words):
    done = shell(f'"$0" {line}', env=os.environ | {"PYTHONIOENCODING": encoding})
    assert words in done.stdout.decode(encoding)
    assert done.returncode == (2 if ".txt" in line else 0)


@pytest.mark.parametrize("command", ["run", "verify"])
def test_closed_streams_do_not_disturb_the_work(command):
    talker = algorithm_file("print('hello'); return torus_swarm.decide(view)")
    done = shell(f'"$0" {command} {" ".join(SMALL)} --algorithm {talker} <&- >&- 2>&-')
    assert done.returncode == 0
    assert command != "run" or read_trace("o").verdict == "gathered"


def test_an_algorithm_is_not_blamed_for_printing_to_a_broken_pipe(broken_pipe):
    talker = algorithm_file("print('hello'); return torus_swarm.decide(view)")
    command = [PROGRAM, "verify", *SMALL, "--algorithm", talker]
    assert subprocess.run(command, stdout=subprocess.DEVNULL, stderr=broken_pipe).returncode == 0


def test_help_into_a_broken_pipe(broken_pipe):
    assert subprocess.run([PROGRAM, "--help"], stdout=broken_pipe).returncode == 141


def test_a_closed_stdin_is_no_join_file():
    done = shell('"$0" agent - <&-')
    assert (done.returncode, b"no join file" in done.stderr) == (2, True)


def test_a_deleted_working_folder_matters_only_if_it_is_needed(tmp_path):
    lose = 'mkdir gone; cd gone; rmdir ../gone; "$0" run --robots 3'
    refused = shell(lose)
    assert (refused.returncode, b"working folder has been deleted" in refused.stderr) == (2, True)
    assert shell(f"{lose} --out {tmp_path}/o").returncode == 0


@pytest.mark.parametrize(
    ("out", "words"), [("caf\udce9", "not text in this locale"), ("~no-such-user/o", "known user")]
)
def test_a_name_that_cannot_be_used_is_bad_input(out, words):
    done = cli("run", "--out", out, env=os.environ | {"LC_ALL": "C.UTF-8"})
    assert (done.returncode, words in done.stderr) == (2, True)
    assert not any(Path().iterdir())


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ZeroDivisionError("oops"), 3, "and not the algorithm"),
        (EOFError(), 3, "and not the algorithm"),
        (MemoryError(), 3, "memory ran out"),
        (click.Abort(), 130, "Interrupted"),
        (click.FileError("a.txt"), 2, "a.txt"),
        (KeyboardInterrupt(signal.SIGHUP), 129, "Interrupted"),
    ],
)
def test_no_failure_of_ours_gives_status_1(error, status, words, capsys):
    with pytest.raises(SystemExit) as ending, exit_on_failure():
        raise error
    assert ending.value.code == status
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        "verify --robots 3 --robots=4",
        "run --seed 1 --seed 2",
        "stress --scouts --no-scouts",
        "inspect --algorithm paper --algorithm min",
    ],
)
def test_a_flag_that_is_given_twice_is_refused(command):
    done = cli(*command.split())
    assert (done.returncode, "is given 2 times" in done.stderr) == (2, True)


def test_too_little_memory_is_status_3():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

    done = cli("verify", "--robots", 3, preexec_fn=limit)
    assert (done.returncode, "ulimit -v" in done.stderr) == (3, True)
