import csv
import gzip
import io
import os
import threading
import warnings
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from spikeloom import CapacityError, FileError, InputError, SpikeloomWarning
from spikeloom.files import Column, _text, read_table, read_text, write_table

COLUMNS = (
    Column("from", aliases=("source", "u")),
    Column("to", aliases=("target", "v")),
    Column("length", "number", aliases=("weight", "cost"), default=1),
)
ROWS = [("a", "b", 3), ("b", "c", Decimal("1.5"))]
SETTLE = "Pass --header or --no-header to settle it."
seeded = settings(
    derandomize=True,
    deadline=None,
    max_examples=150,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(content):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return "t.csv"


def read(content, columns=COLUMNS, **options):
    table = read_table(saved(content), columns, **options)
    return list(zip(*(table[column.name] for column in columns), strict=True))


def refusal(content, **options):
    with pytest.raises(FileError) as caught:
        read(content, **options)
    return str(caught.value)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_in_every_encoding(encoding, end):
    text = "Zürich,Besançon,3\n€,Œuvre,4\n"
    assert read_text(saved(text.replace("\n", end).encode(encoding))) == text


def test_another_code_page_warns_unless_it_is_named():
    path = saved("Москва,Тверь".encode("cp1251"))
    assert read_text(path, "cp1251") == "Москва,Тверь"
    with pytest.warns(SpikeloomWarning, match="Windows-1252, but some letters look wrong"):
        read_text(path)
    with pytest.raises(InputError, match="There is no encoding 'klingon'"):
        read_text(path, "klingon")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"a,b", mtime=0), " is compressed with gzip. Unpack it first."),
        (b"PK\3\4", " is a workbook or zip archive, not text. Save it as CSV, or unpack it."),
        (b"{\\rtf1 a,b}", " is rich text (RTF), which is full of markup. Save it as plain text."),
        (bytes(range(256)), " holds binary data, not text. Save it as CSV or plain text."),
        (b"a,b\0\nb,c\n", " holds binary data, not text. Save it as CSV or plain text."),
        (b"\xc3\xa9\n\xff", ", line 2: this is not valid UTF-8. Save the file as UTF-8."),
    ],
)
def test_what_is_not_text_is_named(content, message):
    assert refusal(content) == "t.csv" + message


def test_missing_file_and_folder_are_named():
    with pytest.raises(FileError, match=r"^no\.csv does not exist\."):
        read_text("no.csv")
    with pytest.raises(FileError, match="is a folder"):
        read_text(Path.cwd())


def test_file_past_the_limit_is_refused_unread():
    os.truncate(saved(""), _text.MAX_BYTES + 1)
    with pytest.raises(CapacityError, match="larger than 1 GiB"):
        read_text("t.csv")


def test_table_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", "20000000")
    with pytest.raises(CapacityError, match=r"Reading t\.csv needs about"):
        read("a,b\n" * 200_000)


def test_table_with_too_many_columns_is_refused():
    with pytest.raises(CapacityError, match="more than 20,000 columns"):
        read("a," * 20_001)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_read():
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_text, args=["a,b\n"], daemon=True).start()
    assert read_text("pipe") == "a,b\n"


@pytest.mark.parametrize(
    "content",
    [
        "a,b,3\nb,c,1.5",
        "a;b;3\nb;c;1,5\n",
        "a\tb\t3\nb\tc\t1,5",
        "a  b 3\n b\tc 1,5",
        "a\t\tb\t3\nb\t\tc\t1.5",
        " a , b , 3 \nb,\tc,\t1.5",
        '"a","b","3.0"\n"b" , "c" , "1,5"',
        "sep=|\na|b|3\nb|c|15e-1",
        ";;;\na;b;3;;\n\n;;;\nb;c;1,5;;",
        ",a,b,3\n,b,c,1.5",
        "# roads, all of them\na,b,3 # short, too\n  # a,c,9\nb,c,1.5,# long",
        '"# saved, by a spreadsheet",,\na,b,3\nb,c,1.5',
        "Roads\n\na,b,3\nb,c,1.5",
        "Roads from here to there\na b 3\nb c 1.5",
        "Roads, 2024\nFROM,To,Length (km)\na,b,3\nb,c,1.5",
        "Town,Other town,weight_kg\na,b,3\nb,c,1.5",
        "weight,target,source\n3,b,a\n1.5,c,b",
        "length,p,q\n3,a,b\n1.5,b,c",
        ",source,target,kind,weight\n0,a,b,road,3\n1,b,c,#ff0000,1.5",
        ",p,q,r\n0,a,b,3\n1,b,c,1.5",
        "from,to,furlongs\na,b,3\nb,c,1.5",
        "from,to,cost,length\na,b,9,3\nb,c,9,1.5",
        "# target source weight\nb a 3\nc b 1.5",
        "\ufefffrom,to,length\na,b,3\n\ufefffrom,to,length\nb,c,1.5",
    ],
)
def test_table_is_read_without_a_warning(content):
    assert read(content) == ROWS


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("", []),
        ("from,to\n", []),
        ("Room 1,Room 2", [("Room 1", "Room 2", 1)]),
        ("Paris, TX;Rome, GA", [("Paris, TX", "Rome, GA", 1)]),
        ("New York\tBoston\t3", [("New York", "Boston", 3)]),
        ('"New York" Boston 3', [("New York", "Boston", 3)]),
        ('"a ""b""",5" pipe', [('a "b"', '5" pipe', 1)]),
        (
            '"#a",C#\nC#,Gate # 5,2\nC#,"x # y"',
            [("#a", "C#", 1), ("C#", "Gate # 5", 2), ("C#", "x # y", 1)],
        ),
        ("source,target,5", [("source", "target", 5)]),
        ("x,u\nu,v", [("x", "u", 1), ("u", "v", 1)]),
        ("id,from,to,remark\n0,a,b,checked", [("a", "b", 1)]),
        ("from,to,length\na,b,\nb,c", [("a", "b", 1), ("b", "c", 1)]),
    ],
)
def test_names_and_defaults_are_kept(content, rows):
    assert read(content) == rows


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["3.0", "1e3", "+2", "-0", "007"], [3, 1000, 2, 0, 7]),
        (["0.1", ".5", "5e-324"], [Decimal("0.1"), Decimal("0.5"), Decimal("5e-324")]),
        (["1,234", "0,5"], [Decimal("1.234"), Decimal("0.5")]),
        (["1.234,5", "1.234.567", "1 234", "1'234"], [Decimal("1234.5"), 1234567, 1234, 1234]),
        (["1" * 40 + ".5", "1" * 40 + ".0"], [Decimal("1" * 40 + ".5"), int("1" * 40)]),
    ],
)
def test_numbers_are_exact(texts, values):
    lengths = [row[2] for row in read("".join(f"a;b;{text}\n" for text in texts))]
    assert [(type(each), each) for each in lengths] == [(type(each), each) for each in values]


def test_signed_column_takes_negative_numbers():
    assert read("-2\n\u22120.5", [Column("x", "number", signed=True)]) == [(-2,), (-0.5,)]


@pytest.mark.parametrize(
    ("content", "first", "message"),
    [
        ("a,b,1O\nb,c,2", "b", f"'a,b,1O' was read as a header, since '1O' is no number. {SETTLE}"),
        (
            "My roads\na b 3",
            "a",
            f"'My roads' was read as a title or header, but could be data. {SETTLE}",
        ),
        ("a,b\nb,c,3", "a", f"'a,b' was read as data, but could be a title or header. {SETTLE}"),
        ("p,q\na,b\nb,c", "p", f"'p,q' was read as data, but could be a title or header. {SETTLE}"),
        ("p,q\n1,2\n2,3", "1", "'p,q' was read as a title or header"),
        ("u,v\nv,w", "v", "'u,v' was read as a header."),
        ("x y z 3\na b 2", "a", "'x y z 3' was read as a header"),
        ("a\na,b,3", "a", "'a' was read as a title. If it is data, write it like the rest."),
        ("x y 3\na,b,3\nb,c,3", "a", "'x y 3' was read as a title."),
        ("x,y,3\nfrom,to,length\na,b,3", "a", "'x,y,3' was read as a title."),
        ("#x,y,3\na,b,3", "a", "'#x,y,3' and any rows like it were read as comments."),
        ("a,b # c\nb,c", "a", "'b # c' was read as 'b' and a comment."),
        ("a b 1,5", "a", "the fields were split at spaces, but could be split at commas."),
        ("a\tb 1", "a", "the fields were split at tabs, but could be split at spaces."),
        ("from,to,p,q\na,b,1,2", "a", "column 3 ('p') was read as 'length'."),
        ("p,from,to\n7,a,b", "a", "column 1 ('p') was passed over."),
        ("u,v,cost,weight\na,b,1,2", "a", "several columns could be 'length'; column 3 ('cost')"),
        ("a;b;1,234", "a", "length '1,234' was read as 1.234, not 1234"),
        ("a;b;1.234", "a", "length '1.234' was read as 1.234, not 1234"),
        ("a;b;1.234\nb;c;0,5", "a", "length '1.234' was read as 1234, not 1.234"),
    ],
)
def test_doubt_says_how_it_was_read(content, first, message):
    with pytest.warns(SpikeloomWarning) as caught:
        assert read(content)[0][0] == first
    assert len(caught) == 1
    assert str(caught[0].message).startswith(f"t.csv, line 1: {message}")


@pytest.mark.parametrize("first", ["My roads", "a b", "u v", "a b 3"])
def test_header_flag_settles_the_first_row(first):
    content = f"{first}\nb c\n"
    assert read(content, header=True) == [("b", "c", 1)]
    assert len(read(content, header=False)) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,far", "1: length 'far' is not a number."),
        ("a,b,x\nb,c,y\nc,d,1", "2: length 'y' is not a number."),
        ("a,b,1\nb,c,cost\nc,d,1", "2: length 'cost' is not a number."),
        ("a;b;x,5", "1: length 'x,5' is not a number."),
        ("a,b,1\nb,c,#N/A", "2: length '#N/A' is not a number."),
        ("a,b,NaN\nb,c,1", "1: length 'NaN' is not finite."),
        ('# roads\n\n"a\nb",c,1\nc,d,-1', "5: length '-1' is negative."),
        ("a,b,1\n" * 999 + "a,b,-1", "1000: length '-1' is negative."),
        ("a,b,1e999999999", "1: length '1e999999999' has an exponent beyond 400."),
        ("a,b," + "9" * 9999, f"1: length '{'9' * 37}...' is longer than 400 characters."),
        ('a,b,"1,234"', "1: length '1,234' could be 1234 or 1.234. Write 1234 or 1.2340"),
        ("a,b,1,5", "1: 'a,b,1,5' has 4 fields, but at most 3 are expected. If '1,5' is one"),
        ("a,b,1\n,c,2", "2: ',c,2' has no 'from' field. Write from, to, length, split by commas"),
        ('a,b,1\n"b,c,2\nc,d,3', "2: a quoted field is not closed"),
        ("to,length\na,3", "1: the header has no column 'from'."),
    ],
    ids=lambda text: text[:30],
)
def test_fault_names_the_file_and_line(content, message):
    assert refusal(content).startswith(f"t.csv, line {message}")


def test_callers_can_name_the_line_of_a_row():
    table = read_table(saved("from,to\n\na,b\n"), COLUMNS)
    assert (len(table), table.line(0)) == (1, 3)
    assert str(table.error("no such road.", 0)) == "t.csv, line 3: no such road."


def test_columns_are_checked():
    with pytest.raises(InputError, match="begin with the required ones"):
        read("a,b", COLUMNS[::-1])
    with pytest.raises(InputError, match="kind must be"):
        Column("x", "float")


def written(rows, header=("from", "to", "length")):
    stream = io.StringIO()
    write_table(stream, header, rows)
    return stream.getvalue()


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\tx", "\rx", " =1", "-1+1"])
def test_formula_is_neutralised(text):
    with pytest.warns(SpikeloomWarning, match="leading apostrophe"):
        assert list(csv.reader(io.StringIO(written([[text]]), newline="")))[1] == ["'" + text]


def test_numbers_and_ordinary_names_are_written_as_they_are():
    row = ["-3", "+1.5", "-1e-3", "a-b", "Zoë", -3, float("inf"), Decimal("1E+3"), None, 'a,"b"']
    assert written([row], ["x"]) == 'x\n-3,+1.5,-1e-3,a-b,Zoë,-3,inf,1000,,"a,""b"""\n'


names = st.text("ab01é #,;\t\"'.\n", min_size=1, max_size=6).filter(
    lambda text: text == text.strip()
)
lengths = st.integers(0, 10**20) | st.decimals(0, 10**4, places=4)


@seeded
@given(st.lists(st.tuples(names, names, lengths), max_size=8))
def test_what_is_written_is_read_back(rows):
    assert read(written(rows)) == rows


@seeded
@given(
    st.lists(st.tuples(*[st.text("abé01", min_size=1, max_size=3)] * 2, lengths), min_size=1),
    st.sampled_from([",", ";", "\t", " ", ", ", " ; ", "   "]),
    st.sampled_from(["{}", '"{}"']),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\n\n", "\n# remark\n"]),
    st.booleans(),
)
def test_rows_are_the_same_however_they_are_saved(rows, separator, quote, encoding, end, header):
    lines = [("From", "To", "Length")] * header + rows
    text = end.join(separator.join(map(quote.format, line)) for line in lines)
    if ";" in separator:
        text = text.replace(".", ",")
    assert read(text.encode(encoding), header=header) == rows


PIECES = [*',;\t \n\n\n"#-.', "a", "1", "234", "e9", "from", "to", "length", "sep=", "nan"]


@seeded
@given(
    st.binary(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=30).map("".join),
    st.sampled_from([None, True, False]),
)
def test_any_content_gives_rows_or_a_file_error(content, header):
    with warnings.catch_warnings(action="ignore"), suppress(FileError):
        for start, end, length in read(content, header=header):
            assert start
            assert end
            assert length >= 0
