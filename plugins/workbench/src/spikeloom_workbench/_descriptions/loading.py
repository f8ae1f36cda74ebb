"""Descriptions as templates, and as a file format."""

import os

import spikeloom as sl
from spikeloom.files import checked_path
from spikeloom_workbench._descriptions.description import SUFFIXES, Library
from spikeloom_workbench._networks import Template
from spikeloom_workbench._networks.checks import part_name


def load_template(path: str | os.PathLike[str], name: str | None = None) -> Template:
    """Read a description: its network, or the one of its templates that has this `name`.

    A named group, brick or circuit comes as a template with that one part.
    """
    description = Library().description(checked_path(path))
    if name is None:
        return description.network()
    if isinstance(content := description.template(part_name(name)), Template):
        return content
    template = Template(name)
    template.place(name, content)
    return template


FORMATS = [sl.FileFormat("description", SUFFIXES, load=lambda path: load_template(path).build())]
