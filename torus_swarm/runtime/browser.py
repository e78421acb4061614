"""Opening one of our pages in the user's browser."""

import sys
from threading import Thread

import click


def will_open_browser(no_browser: bool) -> bool:
    """Whether to open one. A script, whose output is no terminal, only gets the address."""
    return not no_browser and sys.stdout is not None and sys.stdout.isatty()


def open_in_browser(address: str) -> None:
    # A browser that stays in the foreground would keep the caller from serving it.
    Thread(target=click.launch, args=(address,), daemon=True).start()
