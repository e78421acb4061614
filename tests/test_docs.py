"""The manual's commands run, and say what the manual says they do."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from support import EXAMPLES, PATIENCE, PROGRAM, ROOT, background, require

import torus_swarm
from torus_swarm.cli import COMMANDS, main
from torus_swarm.deploy.run.scenario import Scenario
from torus_swarm.faults import FAULTS
from torus_swarm.scheduler.adversaries import ADVERSARIES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
ALL_TEXT = "".join(page.read_text() for page in PAGES)
WAIT_FOR_SOMEBODY = (
    "torus-swarm agent",
    "torus-swarm play",
    "torus-swarm control",
    "torus-swarm watch",
)
ENVIRONMENT = os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"}


def subcommand(name):
    return main.get_command(click.Context(main), name)


def run_script(code):
    """A block that starts something in the background runs as a whole, in one shell."""
    with background("bash", "-ec", code, env=ENVIRONMENT) as shell:
        _, complaints = shell.communicate(timeout=PATIENCE)
    assert shell.returncode == 0, complaints


def run_lines(lines):
    """A line may end in `# exit N`, and in `: WORD` for a word that it prints.

    Returns all that the lines have printed.
    """
    printed = ""
    for line in lines:
        if line.startswith(WAIT_FOR_SOMEBODY):
            continue
        if "exec:node" in line:
            require(shutil.which("node"), "node is not on PATH")
        if (program := line.partition(" ")[0]) in ("pdflatex", "cadical"):
            require(shutil.which(program), f"{program} is not on PATH")
        status, word = (re.findall(r"# exit (\d+)(?:: (.*))?$", line) or [(0, "")])[0]
        done = subprocess.run(line, shell=True, env=ENVIRONMENT, capture_output=True, text=True)
        assert (line, done.returncode) == (line, int(status)), done.stderr
        assert word in done.stdout
        printed += done.stdout
    return printed


def without_figures(text):
    """Return the lines of a text, with each number and each run of blanks made the same."""
    return [" ".join(re.sub(r"\d[\d,.]*", "0", line).split()) for line in text.splitlines()]


@pytest.mark.lab
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_blocks_run_in_order(page):
    """`sh` and `python` blocks run. `bash` blocks need other machines or much time, and do not."""
    Path("examples").symlink_to(EXAMPLES)
    printed = ""
    for language, code in re.findall(
        r'^```(sh|python|toml|js|text title="Output")\n(.*?)^```', page.read_text(), re.M | re.S
    ):
        if language.startswith("text"):
            assert set(without_figures(code)) - {"", *without_figures(printed)} == set(), printed
        elif language == "sh" and " &\n" in code:
            run_script(code)
        elif language == "sh":
            printed = run_lines(code.replace("\\\n", "").splitlines())
        elif named := re.match(r"(?:#|//) (\w+\.(?:py|toml|js))\n", code):
            Path(named[1]).write_text(code)
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_a_pages_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text()):
        assert target.startswith("https://") or (page.parent / target).exists(), target


def test_every_command_line_uses_flags_that_exist():
    lines = re.findall(r"torus-swarm (\w+)( [^\n`]*)", ALL_TEXT.replace("\\\n", ""))
    for name, rest in (line for line in lines if line[0] in COMMANDS):
        known = {flag for option in subcommand(name).params for flag in option.opts} | {"--help"}
        assert set(re.findall(r" (--[a-z-]+)", rest)) <= known, (name, rest)
    assert set(re.findall(r"\bmake ([\w-]+)(?:`|  |\n)", ALL_TEXT)) <= set(
        re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    )


@pytest.mark.lab
@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_examples_that_work(name):
    Path("examples").symlink_to(EXAMPLES)
    examples = re.findall(r"^ +(torus-swarm .*)", subcommand(name).help, re.M)
    assert examples
    run_lines(examples)


def test_the_public_surface_is_documented():
    """The reference of flags is generated from their help texts, so each needs one."""
    options = [(name, option) for name in COMMANDS for option in subcommand(name).params]
    flags = [(name, option) for name, option in options if isinstance(option, click.Option)]
    assert [(name, option.name) for name, option in flags if not option.help] == []
    names = [*torus_swarm.__all__, *ADVERSARIES, *FAULTS]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}\b", ALL_TEXT)] == []
    assert all(getattr(torus_swarm, name) for name in torus_swarm.__all__)


def test_a_scenario_can_say_all_that_the_flags_can():
    flags = {option.name for option in subcommand("run").params} - {"file", "scenario"}
    only_in_files = {"format", "colours"}
    assert {name.removeprefix("as_") for name in flags} | only_in_files == set(
        Scenario.__struct_fields__
    )


def test_the_shell_completes_commands_and_flags():
    for typed, offer in ("ve", "verify"), ("run --adv", "--adversary"):
        request = {
            "_TORUS_SWARM_COMPLETE": "bash_complete",
            "COMP_WORDS": f"torus-swarm {typed}",
            "COMP_CWORD": str(len(typed.split())),
        }
        answer = subprocess.check_output([PROGRAM], env=ENVIRONMENT | request, text=True)
        assert answer == f"plain,{offer}\n"


def test_the_package_and_the_command_give_one_version():
    answer = subprocess.check_output([PROGRAM, "--version"], text=True)
    assert answer.split()[-1] == torus_swarm.__version__
