"""The attractors, their cache, the cuts and the word search, each against a plain version."""

import errno
import math
import string
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.files import StoredFormat
from spikeloom_reader._characters import attractors, cache
from spikeloom_reader._characters.attractors import Attractors, delta_rule
from spikeloom_reader._characters.fonts import load_face, training_faces
from spikeloom_reader._characters.patterns import ZONES, pattern_size
from spikeloom_reader._characters.samples import Typesetter
from spikeloom_reader._image import cuts
from spikeloom_reader._words.grammar import Grammar
from spikeloom_reader._words.lattice import Arc, Lattice
from spikeloom_reader._words.names import Names
from spikeloom_reader._words.search import readings
from spikeloom_reader._words.trie import Dictionary

STORED = Path(__file__).parent / "data" / "attractors-version-1.npz"


def test_weights_are_where_the_delta_rule_comes_to_rest():
    patterns = np.random.default_rng(0).choice([-1.0, 1.0], (5, 12))
    matrix = np.zeros((12, 12))
    for _ in range(4000):
        changes = [np.outer(x - matrix @ x, x) - 0.1 * matrix for x in patterns]
        matrix += 0.05 * np.mean(changes, 0)
    factor = delta_rule(patterns.T @ patterns / 5, rank=6, decay=0.1)
    np.testing.assert_allclose(factor @ factor.T, matrix, atol=1e-5)


def test_race_times_are_those_of_the_clipped_feedback():
    random = np.random.default_rng(0)
    stored = random.choice([-1.0, 1.0], (9, 4, 40))
    factors = np.array([delta_rule(own.T @ own / 4, rank=4) for own in stored])
    pattern = np.float32(np.where(random.random(40) < 0.25, -stored[3, 0], stored[3, 0]))
    (finalists,), (times,) = Attractors(factors, *[np.zeros(9, np.float32)] * 4).race(pattern[None])
    assert finalists[times.argmin()] == 3

    def energies(factor):
        state, matrix = pattern, factor @ factor.T
        for _ in range(3):
            yield math.log(state @ (state - matrix @ state))
            state = np.clip(
                attractors.FEEDBACK * matrix @ state + attractors.RETENTION * state, -1, 1
            )

    curves = np.array([list(energies(factors[symbol])) for symbol in finalists])
    finish = curves[:, 0].min() - 0.1
    expected = [np.interp(-finish, -curve, range(3)) for curve in curves]
    np.testing.assert_allclose(np.minimum(times, 2), expected, atol=1e-3)


@pytest.mark.parametrize("resolution", ZONES)
def test_patterns_lie_in_the_box(resolution):
    patterns, labels = Typesetter(load_face("cmr10")).samples(resolution, np.random.default_rng(0))
    assert patterns.shape == (len(labels), pattern_size(resolution))
    assert np.abs(patterns).max() <= 1
    assert len(set(labels)) > 25


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.integers(3, 120), st.floats(0, 1))
def test_cuts_never_cross_and_their_pieces_cover_the_line(seed, width, share):
    strip = np.float32(np.random.default_rng(seed).random((cuts.HEIGHT, width)) < share)
    pieces = cuts.cut(strip)
    assert (np.diff(pieces.cuts, axis=0) >= 0).all()
    assert (pieces.right > pieces.left).all()
    assert list(pieces.first[pieces.last - pieces.first == 1]) == list(range(len(pieces.cuts) - 1))


def found(places, words):
    arcs = [
        sorted(Arc(cost - min(place.values()), end, letter, cost) for letter, cost in place.items())
        for end, place in enumerate(places, 1)
    ]
    rest = [sum(min(place.values()) for place in places[at:]) for at in range(len(places) + 1)]
    lattice = Lattice(0, arcs, rest, [30.0] * len(rest), [0.0] * len(rest), [True] * len(rest))
    grammar = Grammar(Dictionary(dict.fromkeys(words, 1)), Names.of([]), None, False, False)
    return {each.text: each.seen for each in readings(lattice, grammar) if not each.novelty}


def test_trie_keeps_the_words_among_the_candidates():
    places = [dict.fromkeys(letters, 1.0) for letters in ("dob", "oag", "gay")]
    assert set(found(places, ["dog", "day", "boy", "bag", "cat", "dogs"])) == {
        "dog",
        "day",
        "boy",
        "bag",
    }


def test_hidden_letter_stands_for_any():
    places = [{"c": 0.0}, dict.fromkeys(string.ascii_lowercase, 3.0), {"t": 0.0}]
    assert set(found(places, ["cat", "cot", "cut", "car", "coat"])) == {"cat", "cot", "cut"}


@settings(max_examples=40)
@given(
    st.lists(
        st.dictionaries(st.sampled_from("abc"), st.floats(0, 1.5), min_size=1),
        min_size=3,
        max_size=3,
    ),
    st.sets(st.text("abc", min_size=2, max_size=4), min_size=1, max_size=6),
)
def test_search_agrees_with_trying_every_spelling(places, words):
    spellings = set(map("".join, product(*places))) & words
    costs = {word: sum(map(dict.get, places, word)) for word in spellings}
    assert found(places, words) == pytest.approx(costs)


def test_a_name_vouches_for_other_copies_but_not_for_itself():
    names = Names.of([{"Cassim": 1.0}, {}, {"Mustapha": 1.0}, {"Mustapha": 1.0}])
    assert names.cost("Mustapha") < names.cost("Cassim") < math.inf
    assert names._replace(own={"Cassim": 1.0}).cost("Cassim") == math.inf


@pytest.fixture
def trainings(monkeypatch, tmp_path):
    """Counts the trainings, and gives the stored attractors in place of their result."""
    calls = []
    monkeypatch.setenv("SPIKELOOM_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "_trained", lambda *_: calls.append(1) or cache.load(STORED))
    monkeypatch.setattr(cache, "_cached", cache._cached.__wrapped__)
    return calls


def test_training_is_repeated_only_for_new_fonts_or_a_damaged_cache(trainings, tmp_path):
    faces = tuple(training_faces(()))
    for _ in range(2):
        assert cache.attractors_for(faces, 15).factors.shape == (2, 3, 1)
    assert len(trainings) == 1
    (path,) = (tmp_path / "cache").glob("*.npz")
    path.write_bytes(path.read_bytes()[:200])
    cache.attractors_for(faces, 15)
    assert len(trainings) == 2
    cache.attractors_for(tuple(training_faces(("cmr10",))), 15)
    assert len(trainings) == 3


def test_reading_goes_on_without_a_cache(trainings, tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    with pytest.warns(sl.SpikeloomWarning, match="SPIKELOOM_CACHE"):
        assert cache.attractors_for((), 15).widths.tolist() == [1, 2]


def test_a_full_disk_costs_one_training_and_leaves_no_part(trainings, tmp_path, monkeypatch):
    def fill_up(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "save", fill_up)
    with pytest.warns(sl.SpikeloomWarning, match="has room"):
        assert cache.attractors_for((), 15).widths.tolist() == [1, 2]
    assert len(trainings) == 1
    assert not list((tmp_path / "cache").glob("*.npz"))


def test_a_second_process_waits_for_the_first_ones_training(trainings, tmp_path, monkeypatch):
    path, said = tmp_path / "cache" / cache.file_name((), 15), []
    first = FileLock(path.with_suffix(".lock"))
    first.acquire()

    def finish_once_it_waits(text, **_):
        said.append(text)
        path.write_bytes(STORED.read_bytes())
        first.release()

    monkeypatch.setattr(cache, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(cache, "print", finish_once_it_waits, raising=False)
    assert cache.attractors_for((), 15).widths.tolist() == [1, 2]
    assert (trainings, said) == ([], ["waiting for another process to learn the characters"])


def test_a_changed_or_newer_cache_is_never_misread(tmp_path):
    path, data, stored = tmp_path / "changed.npz", STORED.read_bytes(), cache.load(STORED)
    for at in range(0, len(data), 3):
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x11]) + data[at + 1 :])
        assert (loaded := cache.load(path)) is None or all(map(np.array_equal, loaded, stored))
    StoredFormat("spikeloom attractors", 2, "").write(path, {}, stored._asdict())
    assert cache.load(path) is None
