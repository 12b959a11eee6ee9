"""The `commands` directive, which writes a section for each command from its own `--help`."""

import io
from collections.abc import Iterator
from contextlib import redirect_stdout, suppress
from typing import Any

import typer
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from fleet_bench.cli import app, main


class Commands(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [_section(words) for words in _commands(typer.main.get_command(app), [])]


def _commands(group: Any, words: list[str]) -> Iterator[list[str]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, [*words, name])
        else:
            yield [*words, name]


def _section(words: list[str]) -> nodes.section:
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main([*words, "--help"])
    title, text = " ".join(words), printed.getvalue().strip()
    block = nodes.literal_block(text, text, language="text")
    return nodes.section("", nodes.title(title, title), block, ids=[nodes.make_id(title)])


def setup(sphinx: Sphinx) -> None:
    sphinx.add_directive("commands", Commands)
