"""`torus-swarm control`"""

from pathlib import Path

import click

from torus_swarm.cli import options, output
from torus_swarm.deploy.control import Control
from torus_swarm.deploy.figures import SwarmStatus
from torus_swarm.errors import InputError

_ARGUMENT_OF = {
    "status": None,
    "inject": "SPEC",
    "remove": "ID",
    "delay": "SPEC",
    "pause": None,
    "resume": None,
    "stop": None,
}


@click.command("control")
@click.argument("run_dir", type=click.Path(path_type=Path, readable=False))
@click.argument(
    "action", type=click.Choice(list(_ARGUMENT_OF), case_sensitive=False), metavar="ACTION"
)
@click.argument("argument", metavar="[SPEC|ID]", required=False)
@options.as_json
def command(run_dir: Path, action: str, argument: str | None, as_json: bool) -> None:
    """Change the faults and delays of a running swarm.

    RUN_DIR is the folder that `run` writes to. Each ACTION returns once its change is in the trace.

    \b
      status       Show the counts, the hosts, and the faults with their ids.
      inject SPEC  Add a fault, written as for --fault. Its times count from now.
      remove ID    End a fault.
      delay SPEC   Replace the delay, written as for --delay.
      pause        Hold every message, and stop the run's clock.
      resume       End a pause.
      stop         End the run, with its verdict if the goal is met now.

    \b
    Examples:
      torus-swarm control runs/live inject latency:host=local,delay=150ms
      torus-swarm control runs/live status
    """
    wanted = _ARGUMENT_OF[action]
    if (argument is None) != (wanted is None):
        problem = f"needs {wanted}" if wanted else "takes no argument"
        raise InputError(
            f"{action} {problem}. Write: control RUN_DIR {action} {wanted or ''}".strip()
        )
    control = Control(run_dir)
    if action == "status":
        (output.print_json if as_json else _print_status)(control.status())
        return
    fields, sentence = _carry_out(control, action, argument or "")
    if as_json:
        output.print_json(fields)
    else:
        click.echo(output.printable(sentence))


def _carry_out(control: Control, action: str, argument: str) -> tuple[dict[str, object], str]:
    """Give an order. Return what to print as JSON, and what to print for people."""
    if action == "inject":
        fault_id = control.inject(argument)
        return {"id": fault_id}, f"Injected as fault {fault_id}."
    if action == "remove":
        control.remove(argument)
        return {"id": int(argument)}, f"Fault {argument} is removed."
    if action == "delay":
        control.delay(argument)
        return {"delay": argument}, f"The delay is now {argument}."
    if action == "stop":
        verdict = control.stop()
        return {"verdict": verdict}, f"The run has stopped. Its verdict is {verdict}."
    if action == "pause":
        control.pause()
        return {"paused": True}, "The swarm is paused."
    control.resume()
    return {"paused": False}, "The swarm is running."


def _print_status(status: SwarmStatus) -> None:
    faults = (f"{each.id}: {each.spec} ({each.state})" for each in status.faults)
    output.print_fields(
        {
            "state": "paused" if status.paused else "running",
            "seconds": f"{status.seconds:.2f}",
            "looks": status.looks,
            "moves": status.moves,
            "delay": status.delay,
            "faults": "\n".join(faults) or "none",
        }
    )
    output.print_hosts(status.by_host)
