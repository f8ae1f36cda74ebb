from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from spikeloom import FileError, SpikeloomWarning
from spikeloom_algorithms._graphs.edge_file import read_edges

NO_EDGE = "the file ends without an edge. Write rows of from, to and length, such as 'a,b,3'."
NO_NUMBER = "is not a number. Write a plain number such as 12, or remove the row."


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    Path("roads.csv").write_text(text, encoding="utf-8")
    return read_edges("roads.csv", **options)


def test_repeats_loops_and_zero_lengths_are_kept():
    edges = read("b,a,2\nb,a,0.1\nc,c,0\na,c,1\n")
    assert edges.nodes == ["b", "a", "c"]
    assert edges.tails.dtype == edges.heads.dtype == np.int64
    assert (edges.tails.tolist(), edges.heads.tolist()) == ([0, 0, 2, 1], [1, 1, 2, 2])
    assert edges.lengths == [2, Decimal("0.1"), 0, 1]


def test_names_are_text_as_written():
    assert read("01,1\n1,NA\nNA,São Paulo\n1.0,na").nodes == [
        "01",
        "1",
        "NA",
        "São Paulo",
        "1.0",
        "na",
    ]


@pytest.mark.parametrize(
    "header", ["to,from", "Target,Source", "node2,node1", "dst_id,src_id", "# ToNodeId FromNodeId"]
)
def test_usual_names_say_which_end_is_which(header):
    assert read(f"{header}\nb,a\n").nodes == ["a", "b"]


def test_typo_in_the_first_row_does_not_vanish():
    with pytest.warns(SpikeloomWarning, match="line 1: 'a,b,l2' was read as a header"):
        read("a,b,l2\nb,c,3")
    with pytest.raises(FileError, match="line 1: length 'l2' is not a number"):
        read("a,b,l2\nb,c,3", header=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", f"line 1: {NO_EDGE}"),
        ("# roads\nfrom,to,length\n", f"line 2: {NO_EDGE}"),
        ("a,b,-2", "line 1: length '-2' is negative. Write 0 or more, or remove the row."),
        ("from,to,length\na,b,far", f"line 2: length 'far' {NO_NUMBER}"),
    ],
)
def test_bad_file_is_named_with_its_line(text, message):
    with pytest.raises(FileError) as caught:
        read(text)
    assert str(caught.value) == f"roads.csv, {message}"


nodes = st.sampled_from(["a", "b", "u", "v", "w", "1", "01", "start", "end", "New York", "C#"])


@settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(
    st.lists(st.tuples(nodes, nodes, st.integers(0, 10**9)), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([[], [("source", "target", "weight")]]),
)
def test_every_edge_is_read(rows, separator, header):
    edges = read("\n".join(separator.join(map(str, row)) for row in header + rows))
    ends = [[edges.nodes[index] for index in each] for each in (edges.tails, edges.heads)]
    assert list(zip(*ends, edges.lengths, strict=True)) == rows


def test_both_encodings_of_an_accent_name_one_node(command, tmp_path):
    (tmp_path / "e.csv").write_text("a,Zoe\u0308,1\nZo\u00eb,b,2\n", encoding="utf-8")
    printed = command("paths", "e.csv", "--source", "Zo\u00eb")[1]
    assert printed == "node,distance\na,1\nZoe\u0308,0\nb,2\n"


@pytest.mark.parametrize("twin", ["PARIS", "Paris.", "\uff30aris", "\x1b[32mParis\x1b[0m"])
def test_names_that_look_alike_stay_apart_with_a_warning(twin):
    with pytest.warns(SpikeloomWarning, match="line 3: .* and 'Paris' look alike"):
        edges = read(f"from,to\nParis,Lyon\nLyon,{twin}\n")
    assert edges.nodes == ["Paris", "Lyon", twin]


def test_a_gap_among_the_lengths_is_1_with_a_warning():
    with pytest.warns(SpikeloomWarning, match="line 3: this row and any like it have no length"):
        assert read("from,to,length\na,b,1.0\nb,c,\nc,d,7\n").lengths == [1, 1, 7]
