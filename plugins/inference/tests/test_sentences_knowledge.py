"""Learning from books as they come, and the knowledge file."""

import contextlib
import gzip
import io
import math
import tracemalloc
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import mutual_info_score

import spikeloom as sl
from spikeloom_inference import Knowledge, complete
from spikeloom_inference._sentences.knowledge.link import Link
from spikeloom_inference._sentences.knowledge.topics import topic_vectors
from spikeloom_inference._sentences.text import books
from spikeloom_inference._sentences.text.words import tokens_of

BOOK = "He said: don't wake the café cat. The cat won't go into the garden, he said.\n" * 3
STORED = Path(__file__).parent / "data" / "knowledge-v1"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("knowledge") / "saved"
    Knowledge.from_text(BOOK).save(path)
    return path.read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        BOOK.encode(),
        gzip.compress(BOOK.encode()),
        BOOK.encode("utf-8-sig"),
        gzip.compress(BOOK.encode("utf-16")),
        BOOK.replace("'", "\u2019").encode("cp1252"),
        BOOK.replace(" ", "\r\n").replace(".\n", ". ").encode("latin-1"),
        BOOK.replace("garden", "gar-\nden", 1).replace("the cafe", "_the_--cafe").encode(),
        BOOK.upper().replace("É", "E\u0301").encode(),
        BOOK.replace("don't", "\u201c\u2018don\u2019t\u2019\u201d").encode(),
    ],
    ids=["plain", "gzip", "BOM", "UTF-16", "1252", "wrapped", "hyphen", "upper", "quotes"],
)
def test_a_book_gives_the_same_file_however_it_was_saved(content, saved, command):
    Path("book").write_bytes(content)
    assert command("learn", "book", "--output", "out.npz.txt")[:2] == (0, "")
    assert sorted(each.name for each in Path().iterdir()) == ["book", "out.npz.txt"]
    assert Path("out.npz.txt").read_bytes() == saved


def test_another_encoding_can_be_named(tmp_path):
    (tmp_path / "book").write_bytes("Кошка спит".encode("koi8-r"))
    assert list(Knowledge.learn(tmp_path / "book", encoding="koi8-r").vocabulary) == [
        "кошка",
        "спит",
    ]


@settings(max_examples=15)
@given(st.lists(st.sampled_from(["a", "bb", "c'd", "é", "."]), max_size=60))
def test_any_text_is_counted_and_can_choose(tokens):
    knowledge = Knowledge.from_text(" ".join(["bb", *tokens]))
    assert knowledge.vocabulary == Counter(each for each in ["bb", *tokens] if each != ".")
    for method in "spiking", "recall":
        chosen = complete("{a,bb} {é,x}", knowledge, method=method, sweeps=5).choices
        assert [sum(each.shares.values()) for each in chosen] == pytest.approx([1, 1])


@settings(max_examples=30)
@given(st.lists(st.tuples(*[st.integers(0, 3)] * 3), min_size=1, max_size=80), st.booleans())
def test_a_link_has_the_counts_and_information_and_its_probabilities_sum_to_one(rows, whole):
    targets, *context = np.array(rows).T
    link = Link.learn(5, targets, context, continuations=whole)
    grid = np.indices((5, 5, 5)).reshape(3, -1)
    counts = [rows.count(tuple(each)) for each in grid.T]
    assert link.count(grid[0], grid[1:]).tolist() == counts
    chances = link.probability(grid[0], grid[1:]).reshape(5, -1)
    assert chances.min() > 0
    assert chances.sum(axis=0) == pytest.approx(1)
    information = mutual_info_score(targets, 5 * context[0] + context[1])
    assert link.information == pytest.approx(information, abs=1e-9)


def test_probabilities_approach_the_frequencies():
    targets, sources = np.repeat([[1, 2, 2], [3, 3, 4]], [750, 250, 500], axis=1)
    chances = Link.learn(5, targets, [sources]).probability(np.arange(3), [np.full(3, 3)])
    assert chances == pytest.approx([0, 0.75, 0.25], abs=0.005)


def test_classes_follow_the_grammar_and_near_links_carry_most_information():
    random = np.random.default_rng(0)
    parts = [[f"{part}{letter}" for letter in "abcdefgh"] for part in ("adj", "noun", "verb")]
    lines = zip(*(random.choice(each, 600) for each in parts), strict=True)
    knowledge = Knowledge.from_text(" ".join(line) for line in lines)
    for words in parts:
        assert {other for word in words for other in knowledge.word_class(word)} == set(words)
    assert knowledge.links["word 1"] == pytest.approx(math.log(4), abs=0.06)
    assert knowledge.links["word 1"] > knowledge.links["word 3"] > knowledge.links["word 4"]


def test_words_of_the_same_passages_share_a_topic():
    random = np.random.default_rng(0)
    topic = np.repeat(random.integers(150, size=900), 100)
    tokens = 1 + 4 * topic + random.integers(4, size=len(topic))
    vectors = topic_vectors(tokens, np.bincount(tokens, minlength=601) + 1, random).astype(float)
    related = vectors[1::4] @ vectors[2::4].T
    assert np.median(related.diagonal()) > 10 * np.median(abs(related)) > 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (gzip.compress(bytes(range(256))), "not text"),
        (b"%PDF-1.7 some words", "PDF"),
        (gzip.compress(BOOK.encode())[:-12], "damaged gzip"),
        (b"", "no words"),
        (b" ... \n\n -- ", "no words"),
    ],
    ids=["picture", "packed binary", "PDF", "cut gzip", "empty", "marks"],
)
def test_a_bad_book_is_refused_by_name_and_the_old_file_stays(content, message, command):
    Path("odd.book").write_bytes(content)
    Path("old").write_text("old")
    status, out, error = command("learn", "odd.book", "--output", "old")
    assert (status, out, Path("old").read_text()) == (2, "", "old")
    assert "odd.book" in error
    assert message in error


def test_a_book_that_unpacks_past_the_limit_is_never_written_out(tmp_path, monkeypatch):
    monkeypatch.setattr(books, "_MAX_BYTES", 10**6)
    (tmp_path / "book").write_bytes(gzip.compress(b"a " * 10**5) * 6)
    with pytest.raises(sl.CapacityError, match="book unpacks to more than"):
        books._unpack(str(tmp_path / "book"), tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


def test_too_many_words_are_refused_before_they_are_cut(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(2 * 10**8))
    text = "he is " * 10**6
    tracemalloc.start()
    try:
        with pytest.raises(sl.CapacityError, match="Give less text"):
            Knowledge.from_text(text)
        assert tracemalloc.get_traced_memory()[1] < len(text)
    finally:
        tracemalloc.stop()


def test_a_word_too_long_to_spell_in_memory_is_refused(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    with pytest.raises(sl.CapacityError, match="with spaces"):
        complete("{he,hq}", Knowledge.from_text("he " + "ab" * 10**6))


def test_a_long_run_of_accents_or_symbols_is_cut_like_any_text():
    word, after = tokens_of("x" + "\u0315\u0316" * 300_000 + " " + "\u2500" * 80 + " y")
    assert (len(word), after) == (600_001, "y")


def test_an_empty_book_among_others_gives_a_warning(tmp_path):
    (tmp_path / "full").write_text(BOOK)
    (tmp_path / "blank").touch()
    with pytest.warns(sl.SpikeloomWarning, match="blank holds no words"):
        assert Knowledge.learn(sorted(tmp_path.iterdir())).vocabulary["cat"] == 6


@pytest.mark.parametrize(
    ("output", "message"), [("book", "also an input"), ("no/such", "folder"), (".", "folder")]
)
def test_a_bad_output_is_refused(output, message, command):
    Path("book").write_text(BOOK)
    status, _, error = command("learn", "book", "--output", output)
    assert (status, Path("book").read_text()) == (2, BOOK)
    assert message in error


def test_an_interrupted_save_leaves_the_old_file_whole(saved, tmp_path, monkeypatch):
    written, write = [], zipfile.ZipFile.writestr

    def interrupted(*arguments):
        written.append(write(*arguments))
        if len(written) == 5:
            raise KeyboardInterrupt

    (tmp_path / "old").write_bytes(saved)
    monkeypatch.setattr(zipfile.ZipFile, "writestr", interrupted)
    with pytest.raises(KeyboardInterrupt):
        Knowledge.from_text("Other words.").save(tmp_path / "old")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [saved]


def test_too_much_text_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    with pytest.raises(sl.CapacityError, match="Give less text"):
        Knowledge.from_text("a b " * 500_000)


def test_loading_loses_nothing(saved, tmp_path):
    (tmp_path / "first").write_bytes(saved)
    loaded, line = Knowledge.load(tmp_path / "first"), "{he,the} {cat,said,sad}"
    loaded.save(tmp_path / "second")
    assert (tmp_path / "second").read_bytes() == saved
    assert complete(line, loaded) == complete(line, Knowledge.from_text(BOOK))


def test_a_file_of_version_1_is_still_read():
    knowledge = Knowledge.load(STORED)
    assert knowledge.vocabulary["garden"] == 3
    assert complete("{he,the} cat won't {go,wake}", knowledge).text == "the cat won't go"


NEWER = b'{"format": "spikeloom knowledge", "version": 2}'


def rewritten(content, name, array):
    result, member = io.BytesIO(), io.BytesIO()
    np.save(member, array)
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for each in old.namelist():
            new.writestr(each, member.getvalue() if each == f"{name}.npy" else old.read(each))
    return result.getvalue()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "not a spikeloom knowledge file"),
        (lambda data: BOOK.encode(), "not a spikeloom knowledge file"),
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: data[:90_000] + bytes(8) + data[90_008:], "damaged"),
        (lambda data: rewritten(data, "header", NEWER), "version 2"),
        (lambda data: rewritten(data, "topics", np.zeros((2, 2))), "damaged"),
        (lambda data: rewritten(data, "class", [1, 2]), "damaged"),
        (lambda data: rewritten(data, "counts", np.array([None])), "damaged"),
    ],
)
def test_a_bad_knowledge_file_is_refused_by_name(spoil, message, saved, command):
    Path("odd.file").write_bytes(spoil(saved))
    Path("lines").write_text("{he,the} cat")
    status, out, error = command("complete", "lines", "--knowledge", "odd.file")
    assert (status, out) == (2, "")
    assert "odd.file" in error
    assert message in error


@settings(max_examples=40)
@given(st.data())
def test_a_file_with_any_byte_changed_is_refused_or_unharmed(saved, tmp_path_factory, data):
    """Half the changes hit the archive's directory, which has no checksum."""
    directory = saved.index(b"PK\x01\x02")
    at = data.draw(st.integers(0, directory) | st.integers(directory, len(saved) - 1))
    path = tmp_path_factory.getbasetemp() / "changed"
    path.write_bytes(saved[:at] + data.draw(st.binary(min_size=1, max_size=1)) + saved[at + 1 :])
    with contextlib.suppress(sl.FileError, sl.CapacityError):
        Knowledge.load(path).save(path)
        assert path.read_bytes() == saved


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("subclass", lambda array: np.append(array[:-1], 2**40)),
        ("class", lambda array: array[:, None]),
        ("topics", lambda array: array[..., None]),
        ("predictor/rows", lambda array: array.astype(np.int64) - 1),
        ("predictor/shares", lambda array: array[:-1]),
        ("word 1/1/counts", lambda array: array.astype(float)),
    ],
)
def test_a_wrong_array_under_a_sound_checksum_is_refused(saved, tmp_path, name, change):
    array = np.load(io.BytesIO(saved))[name]
    (path := tmp_path / "knowledge").write_bytes(rewritten(saved, name, change(array)))
    with pytest.raises(sl.FileError, match="is damaged"):
        Knowledge.load(path)


def test_colour_codes_are_no_letters(command):
    def red(text):
        return f"\x1b[01;31m\x1b[K{text}\x1b[m\x1b[K"

    Path("book").write_text(BOOK.replace("cat", red("cat")), "utf-8")
    Path("lines").write_text(f"the {red('cat')} won't {{{red('go')},wake}}\n")
    assert command("learn", "book", "--output", "known")[0] == 0
    assert Knowledge.load("known").vocabulary == Knowledge.from_text(BOOK).vocabulary
    assert command("complete", "lines", "--knowledge", "known")[1] == "the cat won't go\n"


def test_progress_is_a_growing_percentage():
    told = []
    Knowledge.from_text(BOOK, progress=told.append)
    assert (told == sorted(told), told[-1], {*map(type, told)}) == (True, 100, {int})
    with pytest.raises(sl.InputError, match="progress must be a function"):
        Knowledge.from_text(BOOK, progress=True)
