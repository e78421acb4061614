"""`torus-swarm watch`"""

from pathlib import Path

import click

from torus_swarm.cli import options, output
from torus_swarm.deploy.control import Control
from torus_swarm.reports.watch.server import serve
from torus_swarm.runtime.browser import open_in_browser, will_open_browser


@click.command("watch")
@click.argument("run_dir", type=click.Path(path_type=Path, readable=False))
@options.port
@options.no_browser
@options.as_json
def command(run_dir: Path, port: int | None, no_browser: bool | None, as_json: bool) -> None:
    """Watch a running swarm in a browser, and inject faults by clicking.

    RUN_DIR is the folder that `run` writes to. Ctrl-C closes the page's server, and the run goes
    on. `run --watch` starts a swarm together with its page.

    \b
    Example:
      torus-swarm watch runs/live
    """
    control = Control(run_dir)
    control.status()  # This raises InputError if the run is over, or another user's.

    def announce(address: str) -> None:
        output.print_address(address, as_json, "Watch at {}\nCtrl-C leaves the run going.")
        if will_open_browser(bool(no_browser)):
            open_in_browser(address)

    serve(control.run_dir, port or 0, announce)
