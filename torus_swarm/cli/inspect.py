"""`torus-swarm inspect`"""

from pathlib import Path
from typing import Any

import click

from torus_swarm.checker.inspection import Inspection, inspect
from torus_swarm.cli import options, output, pictures
from torus_swarm.errors import InputError
from torus_swarm.model.orders import Explanation
from torus_swarm.model.space import Space


@click.command("inspect")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@options.start
@options.space
@options.orientation
@options.robots
@options.seed
@options.algorithm
@options.as_json
def command(file: Path | None, start: Path | None, as_json: bool, **flags: Any) -> None:
    """Show a start, whether it can be gathered, and what an algorithm makes of it.

    With no file, it is the start that `run` draws for the seed, which is 0 unless given.

    \b
    Examples:
      torus-swarm inspect examples/starts/tied-rings.txt
      torus-swarm inspect --torus 5x6 --robots 8 --seed 1
    """
    if file and start:
        raise InputError("Two starts are named. Give FILE or --start, not both.")
    found = inspect(file or start, **flags)
    if found.warning:
        output.tell_user(f"Warning: {found.warning}")
    if as_json:
        output.print_json(found.as_json())
    else:
        _print(found)


def _print(found: Inspection) -> None:
    start, symmetry = found.start, found.why_not_rigid
    click.echo("\n".join(output.picture_of(start)) + "\n")
    is_about_symmetry = symmetry and symmetry in (found.outside_theorem or "")
    fields = {
        "space": start.torus.name,
        "robots": len(start.robots),
        "nodes": pictures.listed_nodes(start),
        "rigid": f"no: {symmetry}" if symmetry else "yes",
        "gatherable": f"{found.gatherable}: {found.why_gatherable}",
        "algorithm": found.algorithm,
        "outside theorem": None if is_about_symmetry else found.outside_theorem,
    }
    seen = found.explanation
    output.print_fields(fields | (_explained(start.torus, seen) if seen else _decided(found)))


def _decided(found: Inspection) -> dict[str, object]:
    """Return the fields that say what each robot may do, for an algorithm with no explanation."""
    nodes, name = found.start.robots, found.start.torus.node_name
    choices: dict[int, list[str]] = {}
    for each in found.decisions:
        way = "stays" if each.to == nodes[each.robot] else f"goes to {name(each.to)}"
        turn = f"turns {each.colour} and " if each.colour else ""
        choices.setdefault(each.robot, []).append(
            turn + way + (f" by {each.rule}" if each.rule else "")
        )
    lines = [f"robot {r} on {name(nodes[r])} {', or '.join(its)}" for r, its in choices.items()]
    return {"decisions": "\n".join(lines), "error": found.error}


def _explained(torus: Space, seen: Explanation) -> dict[str, object]:
    """Return the fields for an algorithm's own explanation: its class, marks and orders."""
    ring = "row" if seen.rings_are_rows else "column"
    name = torus.node_name
    orders = [
        f"{name(order.node)} -> {name(torus.step(order.node, order.step))} by {order.rule}"
        + (", if alone" if order.lone_only else "")
        for order in seen.orders
    ]
    return {
        "class": ": ".join(filter(None, [seen.kind, seen.gloss])),
        **{output.printable(name): f"{ring} {number}" for name, number in seen.rings.items()},
        **{output.printable(mark): name(node) for mark, node in seen.nodes.items()},
        "orders": "\n".join(orders) or "none",
    }
