"""A small knowledge and a reader. The attractors come from the user's cache, as in real use."""

import pytest

from spikeloom_inference import Knowledge
from spikeloom_reader import Reader, make_pages

_STORY = """The miller had three sons, and the youngest of them kept a grey goose. Every morning he
walked down to the river, where the boats were loading flour for the market.

"What will you give me for my goose?" he asked the ferryman. The old man laughed; he had no money,
but he knew a quiet path through the forest.

So they set off together before the sun was high. The cat sat on the mat. The boy put on his hat."""


@pytest.fixture(scope="session")
def story():
    return _STORY


@pytest.fixture(scope="session")
def knowledge():
    return Knowledge.from_text([_STORY] * 5)


@pytest.fixture(scope="session")
def knowledge_file(knowledge, tmp_path_factory):
    path = tmp_path_factory.mktemp("reader") / "knowledge"
    knowledge.save(path)
    return path


@pytest.fixture(scope="session")
def reader(knowledge):
    return Reader(knowledge)


@pytest.fixture(scope="session")
def note():
    """A page of one line."""
    return next(make_pages("The miller had three sons.", size=24))
