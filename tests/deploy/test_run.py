import json
import os
import re
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from support import EXAMPLES, PROGRAM, algorithm_file, cli, cli_json, events_in

from torus_swarm import InputError, View, decide, read_trace, run
from torus_swarm.checker.audit import audit

SIZES = [
    ("5x6", 3), ("5x6", 8), ("5x6", 27), ("6x5", 9), ("5x7", 4), ("5x12", 20),
    ("6x8", 5), ("7x9", 15), ("9x7", 30), ("8x13", 6), ("10x15", 40), ("12x20", 60),
]  # fmt: skip


def rederive(folder):
    """Check a trace against `decide` using the format's description alone."""
    header = json.loads((folder / "trace.jsonl").read_text().partition("\n")[0])
    shape, nodes, decided = header["torus"], [tuple(node) for node in header["start"]], {}
    for event in events_in(folder, "look", "move", "stay"):
        robot = event["robot"]
        if event["event"] != "look":
            nodes[robot] = tuple(event.get("to", nodes[robot]))
            assert nodes[robot] == decided.pop(robot)
            continue
        signs = np.array([-1 if event["frame"] & bit else 1 for bit in (1, 2)])
        order = slice(None, None, -1 if event["frame"] & 4 else 1)
        occupied = np.zeros(shape[order], dtype=bool)
        for node in nodes:
            occupied[tuple(((np.array(node) - nodes[robot]) * signs % shape)[order])] = True
        step = decide(View(occupied, nodes.count(nodes[robot]) > 1)).value[order]
        decided[robot] = tuple((nodes[robot] + signs * step) % shape)
    return nodes


@pytest.mark.parametrize(("torus", "robots"), SIZES)
def test_seeded_swarms_gather_and_their_traces_bear_it_out(torus, robots):
    result = run(torus=torus, robots=robots, seed=robots, delay="exp:0.5ms")
    assert result.verdict == "gathered"
    assert set(rederive(result.run_dir)) == {result.end[0]}
    assert len({join["pid"] for join in events_in(result.run_dir, "join")}) == robots
    assert len(events_in(result.run_dir, "move")) == result.moves
    assert psutil.Process().children() == []


def test_the_default_run_prints_start_end_and_summary():
    done = cli("run")
    (folder,) = Path("runs").iterdir()
    assert done.returncode == 0
    assert all(
        word in done.stdout
        for word in ("start", "end", "gathered", "seed", "stale moves", str(folder))
    )
    assert "\x1b" not in done.stdout + done.stderr
    assert json.loads((folder / "result.json").read_text())["verdict"] == "gathered"
    logs = {log.stem for log in (folder / "logs").iterdir() if log.read_text()}
    assert logs == {"launcher", "coordinator", "scheduler", "commentator", "robots-local"}


def test_the_audit_catches_a_move_that_the_algorithm_did_not_make():
    result = run(robots=3, seed=1, algorithm=algorithm_file("return Move.STAY"))
    assert (result.verdict, result.looks < 30, result.exit_status) == ("stuck", True, 1)
    assert "the algorithm says" in audit(result.run_dir)


def test_the_audit_catches_a_false_verdict_and_a_shared_process():
    trace = run(robots=3, seed=1).run_dir / "trace.jsonl"
    lines, (first, second, _) = trace.read_text().splitlines(True), events_in(trace.parent, "join")
    trace.write_text("".join(lines[:-2] + lines[-1:]))
    assert "do not bear out" in audit(trace)
    trace.write_text("".join(lines).replace(f'"pid":{second["pid"]}', f'"pid":{first["pid"]}'))
    assert "share a process" in audit(trace)


def test_a_time_out_is_inconclusive():
    result = cli_json("run", "--delay", "1h", "--timeout", 0.2, status=3)
    assert result["verdict"] == read_trace(result["run_dir"]).verdict == "timeout"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "--start mirror.txt",
            ["not rigid", "mirror along column 1", "(0, 0)", "(0, 2)", "--force"],
        ),
        ("--start tower.txt", ["tower", "(0, 0)"]),
        ("--start ragged.txt", ["line 2, column 4"]),
        ("--start missing.txt", ["No such file"]),
        ("--robots 2", ["at least 3"]),
        ("--robots 28", ["No rigid start exists"]),
        ("--robots 31 --force", ["do not fit"]),
        ("--robots 10001 --torus 199x200", ["1 to 10000"]),
        ("--robots 5001 --torus 100x110", ["more than the 5000", "--force"]),
        ("--torus 6x6", ["square"]),
        ("--torus 4x9", ["sides of 5"]),
        ("--torus 5x999", ["3 to 200"]),
        ("--adversary stael", ["Did you mean 'stale'"]),
        ("--adversary starve:robot=8", ["no robot 8"]),
        ("--fault dorp", ["Did you mean 'drop'"]),
        ("--fault drop:rat=0.1", ["Did you mean 'rate'"]),
        ("--fault drop:rate=2", ["from 0 to 1"]),
        ("--timeout nan", ["positive"]),
        ("--seed 99999999999999999999", ["seed"]),
        ("--out mirror.txt", ["as a folder"]),
    ],
)
def test_bad_input_gets_one_message_and_status_2(arguments, words):
    empty = "......\n" * 3
    for name, top in (
        ("mirror", "#.#...\n.#...."),
        ("tower", "2.#...\n...#.."),
        ("ragged", "##....\n..#"),
    ):
        Path(f"{name}.txt").write_text(f"{top}\n{empty}")
    done = cli("run", "--json", *arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert all(word in done.stderr for word in words), done.stderr
    assert not Path("runs").exists()


def test_force_runs_what_lies_outside_the_theorem_and_says_so():
    result = cli_json("run", "--robots", 30, "--force", status=1)
    assert result["verdict"] == "stuck"
    assert "No rigid start" in result["outside_theorem"]


def test_an_earlier_run_is_never_overwritten():
    trace = run(robots=3, out="o").run_dir / "trace.jsonl"
    before = trace.read_bytes()
    with pytest.raises(InputError, match="never overwritten"):
        run(robots=3, out="o")
    assert trace.read_bytes() == before


def test_output_that_cannot_be_written_does_not_blame_the_algorithm():
    def inspect_into(output):
        return subprocess.run(
            [PROGRAM, "inspect"], stdout=output, stderr=subprocess.PIPE, text=True
        )

    read_end, write_end = os.pipe()
    unwritable = inspect_into(read_end)
    os.close(read_end)
    unread = inspect_into(write_end)
    os.close(write_end)
    assert (unwritable.returncode, unread.returncode, unread.stderr) == (3, 141, "")
    assert re.fullmatch("Error: .* Check the disk.*\n", unwritable.stderr)


def test_a_full_disk_ends_the_run_with_a_clear_error_and_a_readable_trace():
    def fill_up_soon():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    result = cli_json("run", "--out", "o", "--robots", 12, status=3, preexec_fn=fill_up_soon)
    assert result["verdict"] == "inconclusive"
    assert "Cannot write" in result["reason"]
    assert Path("o/trace.jsonl").read_text().endswith("}\n")
    assert len(read_trace("o").events) > 20


@pytest.mark.parametrize(
    ("limit", "words"),
    [(resource.RLIMIT_NOFILE, "ulimit -n"), (resource.RLIMIT_NPROC, "ulimit -u")],
)
def test_a_swarm_beyond_the_limits_is_refused_before_launch(limit, words):
    room = (
        100
        if limit == resource.RLIMIT_NOFILE
        else 100
        + sum(process.info["num_threads"] or 1 for process in psutil.process_iter(["num_threads"]))
    )
    done = cli(
        "run",
        "--torus",
        "99x100",
        "--robots",
        3000,
        preexec_fn=lambda: resource.setrlimit(limit, (room, room)),
    )
    assert done.returncode == 2
    assert words in done.stderr
    assert not Path("runs").exists()


def test_too_little_memory_is_refused(monkeypatch):
    from torus_swarm.deploy.agent.limits import claim_resources

    memory = psutil.virtual_memory()._replace(available=100 << 20)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    with pytest.raises(InputError, match="325 MiB of memory, and 100 MiB are available"):
        claim_resources(robots=100, connections=0)


def test_a_script_needs_no_main_guard_and_may_use_threads():
    Path("elsewhere").mkdir()
    Path("elsewhere/script.py").write_text(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "import psutil, torus_swarm\n"
        "runs = ThreadPoolExecutor().map(lambda seed: torus_swarm.run(seed=seed), (1, 2))\n"
        "print(*(result.verdict for result in runs), torus_swarm.verify(robots=3).verdict)\n"
        "print(psutil.Process().children())\n"
    )
    command = [sys.executable, "-W", "error", "elsewhere/script.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("gathered gathered holds\n[]\n", "")


def test_a_long_temp_folder():
    (long := Path.cwd() / ("x" * 120)).mkdir()
    assert (
        cli(
            "run", "--start", EXAMPLES / "starts/four.json", env=os.environ | {"TMPDIR": str(long)}
        ).returncode
        == 0
    )
