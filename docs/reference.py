"""A MkDocs hook that fills the reference pages from the code, so that they cannot drift."""

import inspect
from typing import Any

import click

import torus_swarm
from torus_swarm.cli import COMMANDS, main


def on_page_markdown(markdown: str, **context: Any) -> str:
    """Replace the comments that stand for generated text."""
    for placeholder, generate in ("<!-- commands -->", commands), ("<!-- names -->", names):
        if placeholder in markdown:
            markdown = markdown.replace(placeholder, generate())
    return markdown


def commands() -> str:
    """Return a section with the help text of each command."""
    root = click.Context(main, info_name="torus-swarm", terminal_width=90, **main.context_settings)
    contexts = [root] + [
        click.Context(main.get_command(root, name), root, info_name=name) for name in COMMANDS
    ]
    return "".join(
        f"## {context.command_path}\n\n```text\n{context.get_help()}\n```\n\n"
        for context in contexts
    )


def names() -> str:
    """Return a directive of mkdocstrings for each public function, and then for each class."""
    return "".join(
        f"::: torus_swarm.{name}\n\n"
        for is_wanted in (inspect.isfunction, inspect.isclass)
        for name in torus_swarm.__all__
        if is_wanted(getattr(torus_swarm, name))
    )
