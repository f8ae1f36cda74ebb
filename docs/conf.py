"""Builds the manual as a site: `make docs`. The reference is read from the installed packages."""

import os
from argparse import ArgumentParser, _SubParsersAction
from collections.abc import Iterator

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import spikeloom
from spikeloom.cli._main import parser_of

project = "spikeloom"
release = spikeloom.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = html_copy_source = False
default_role = "literal"
myst_heading_anchors = 4
autodoc_default_options = {"members": True, "undoc-members": True, "imported-members": True}
autodoc_preserve_defaults = True
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"


class CommandHelp(SphinxDirective):
    """A section for each installed command, with what its --help prints."""

    def run(self) -> list[nodes.Node]:
        os.environ["COLUMNS"] = "96"
        commands = sorted(spikeloom.installed().commands.items())
        sections: list[nodes.Node] = []
        for parser in (each for _, command in commands for each in _nested(parser_of(command))):
            text = parser.format_help()
            body = nodes.title(text=parser.prog), nodes.literal_block(text, text, language="text")
            sections.append(nodes.section("", *body, ids=[nodes.make_id(parser.prog)]))
        return sections


def _nested(parser: ArgumentParser) -> Iterator[ArgumentParser]:
    yield parser
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for inner in action.choices.values():
                yield from _nested(inner)


def setup(app: Sphinx) -> None:
    app.add_directive("command-help", CommandHelp)
