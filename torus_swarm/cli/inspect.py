"""`torus-swarm inspect`"""

from pathlib import Path

import click

from torus_swarm.cli import options, output
from torus_swarm.errors import InputError
from torus_swarm.files.starts import choose_start
from torus_swarm.model.start import outside_theorem, why_not_rigid
from torus_swarm.robot.algorithms.paper.explain import explain


@click.command("inspect")
@click.argument("file", required=False, type=click.Path(path_type=Path))
@options.start
@options.torus
@options.robots
@options.seed
@options.as_json
def command(
    file: Path | None,
    start: Path | None,
    torus: str | None,
    robots: int | None,
    seed: int | None,
    as_json: bool,
) -> None:
    """Show what the protocol makes of a start.

    With no file, it is the start that `run` draws for the seed, which is 0 unless given.

    \b
    Examples:
      torus-swarm inspect examples/starts/tied-rings.txt
      torus-swarm inspect --torus 5x6 --robots 8 --seed 1
    """
    if file and start:
        raise InputError("Two starts are named. Give FILE or --start, not both.")
    chosen = choose_start(torus, robots, file or start, seed or 0)
    seen, symmetry = explain(chosen.torus, chosen.robots), why_not_rigid(chosen)
    orders = [
        {
            "robots": [robot for robot, node in enumerate(chosen.robots) if node == order.node],
            "from": order.node,
            "to": chosen.torus.step(order.node, order.step),
            "rule": order.rule,
            "lone_only": order.lone_only,
        }
        for order in seen.orders
    ]
    ring = "row" if seen.rings_are_rows else "column"
    if as_json:
        output.print_json(
            {
                "torus": (chosen.torus.rows, chosen.torus.cols),
                "start": chosen.robots,
                "rigid": symmetry is None,
                "why_not_rigid": symmetry,
                "outside_theorem": outside_theorem(chosen),
                "class": seen.kind,
                "rings": f"{ring}s",
                "l_max": seen.l_max,
                "l_target": seen.l_target,
                "v_target": seen.v_target,
                "orders": orders,
            }
        )
        return
    click.echo("\n".join(output.picture(chosen.torus, chosen.robots)) + "\n")
    lines = [
        "{from} -> {to} by {rule}".format_map(o) + (", if alone" if o["lone_only"] else "")
        for o in orders
    ]
    output.print_fields(
        {
            "torus": chosen.torus,
            "robots": len(chosen.robots),
            "rigid": f"no: {symmetry}" if symmetry else "yes",
            "outside theorem": None if symmetry else outside_theorem(chosen),
            "class": seen.kind,
            "ℓ_max": "not unique" if seen.l_max is None else f"{ring} {seen.l_max}",
            "ℓ_target": None if seen.l_target is None else f"{ring} {seen.l_target}",
            "v_target": seen.v_target or "none",
            "orders": "\n".join(lines) or "none",
        }
    )
