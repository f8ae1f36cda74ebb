import re
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl

CELLS = "parts:\n  a: {model: lif, shape: 3}\n"
WIRE = CELLS + "wiring:\n  - from: a\n    to: a\n"
POLICY = CELLS + "policies:\n  - when: 5\n"
SAMPLE = (Path(__file__).parent / "data/description-v1.yaml").read_text(encoding="utf-8")


@pytest.fixture(autouse=True, scope="module")
def _in_a_temporary_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("descriptions"))
        yield


def refusal(text, kind=sl.FileError, **others):
    for stem, content in {"net": text, **others}.items():
        Path(f"{stem}.yaml").write_text(content, encoding="utf-8")
    with pytest.raises(kind) as caught:
        sl.load("net.yaml")
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "no parts"),
        ("templates: {a: {model: lif}}", 1, "no parts"),
        ("- a\n- b", 1, "but found a list"),
        ("version: 2\nnovelty: 1", 1, "Upgrade spikeloom"),
        (CELLS + "wirings: []", 3, "Did you mean 'wiring'"),
        (CELLS + "wiring: {from: a, to: a, rule: {pair_stdp: {high: 0.5}}}", 3, "rule's bounds"),
        (CELLS + "seed: -1", 3, "The seed must be"),
        (CELLS + "  a: {model: relu}", 3, "'a' is already on line 2"),
        (CELLS + "Parts: {}", 3, "given twice"),
        (CELLS + "---\n" + CELLS, 4, "second document"),
        (CELLS + "\tb: a", 3, "spaces in place of tabs"),
        (CELLS + "  b: {model: lif\n  c: d", 4, "begins on line 3"),
        (CELLS + "  b: \x7f", 3, "not valid YAML"),
        (CELLS + "wiring: {from: a[0], to: a}", 3, "path in quotes"),
        (CELLS + "seed: !!python/name:math.pi ''", 3, "no tags"),
        (CELLS + "seed: &self [*self]", 3, "no anchor"),
        (WIRE + "    weight:0.5\n", 6, "a space after the colon"),
        pytest.param(CELLS + "seed: " + "1" * 200_000 + "x", 3, "Expected a number", id="digits"),
        (CELLS + "  [b]: a", 3, "Expected a name"),
        (CELLS + "  b:\n    shape: 2\n    model: bayes", 5, "Did you mean 'bayesian'"),
        (CELLS + "  b:\n    model: lif\n    treshold: 2", 5, "Did you mean 'threshold'"),
        (CELLS + "  b:\n    model: lif\n    decay: 2", 5, "at most 1"),
        (CELLS + "  b:\n    model: lif\n    bias: .nan", 5, "Expected a number"),
        (CELLS + "  b:\n    model: lif\n    bias: 0,5", 5, "found '0,5'"),
        (CELLS + "  b: {model: lif, bias: 0,5}", 3, "decimals with a point"),
        (CELLS + "  b: {model: lif, bias: {uniform: [1]}}", 3, "'high' is missing"),
        (CELLS + "  b: {model: lif, bias: {uniform: [1, 2, 3]}}", 3, "only low, high"),
        (CELLS + "  b: {shape: 2}", 3, "exactly one of the keys"),
        (CELLS + "  b: colum\ntemplates: {column: {model: lif}}", 3, "Did you mean 'column'"),
        (CELLS + "  b: {file: absent.loom}", 3, "no file absent.loom"),
        (CELLS + "  b: {brick: Srot, takes: {}}", 3, "Did you mean 'Sort'"),
        (CELLS + "  b: {brick: Xor, takes: {}}", 3, "is missing"),
        (CELLS + "include: .", 3, "no file"),
        (CELLS + "templates:\n  unused: {model: lif, p: 2}", 4, "at most 1"),
        (CELLS + "templates:\n  t: t", 4, "contains itself: t > t"),
        (CELLS + "templates:\n  t: {parts: {x: u}}\n  u: {parts: {y: t}}", 5, "t > u > t"),
        (CELLS + "include: net.yaml", 3, "includes itself"),
        (CELLS + "  b: {file: ./net.yaml}", 3, "includes itself"),
        (CELLS + "outputs:\n  x: b", 4, "no part 'b'"),
        (CELLS + "wiring:\n  - from: a", 4, "'to' is missing"),
        (CELLS + "wiring:\n  - from: a\n    to: a[3]", 5, "no index 3"),
        (WIRE + "    probability: 0.5", 6, "no key of full wiring 'probability'"),
        (WIRE + "    pattern: randm", 6, "Did you mean 'random'"),
        (WIRE + "    pattern: explicit", 4, "either pairs or a table"),
        (WIRE + "    rule: hebb", 6, "no learning rule 'hebb'"),
        (WIRE + "    rule:\n      pair_stdp:\n        hihg: 1", 8, "Did you mean 'high'"),
        (WIRE + "    delay: {proportional: 1}", 4, "delay of 0"),
        (POLICY + "    neurons: a[7]\n    set: {bias: 1}", 5, "no index 7"),
        (POLICY + "    neurons: b\n    set: {bias: 1}", 5, "no part 'b'"),
        (POLICY + "    neurons: *\n    set: {bias: 1}", 5, "in quotes"),
        (POLICY + "    neurons: a\n    set: {bais: 1}", 6, "Did you mean 'bias'"),
        (POLICY + "    neurons: a\n    set: {rate: 1}", 6, "no lif parameter 'rate'"),
        (POLICY + "    neurons: a\n    set: {bias: [1, 2]}", 6, "one for each"),
        (CELLS + "triggers:\n  t: {after: u, ticks: 1}", 4, "no trigger 'u'"),
        (CELLS + "triggers:\n  t: {after: u, ticks: 1}\n  u: {until: t}", 5, "t > u > t"),
        (CELLS + "triggers:\n  t: {every: 0}", 4, "at least 1"),
        (CELLS + "triggers:\n  t: {at: 1, ticks: 2}", 4, "both after and ticks"),
        (CELLS + "triggers:\n  t: {every: 2, until: [1, 2]}", 4, "one tick"),
        (CELLS + "triggers:\n  7: 9", 4, "taken for a tick"),
    ],
)
def test_a_mistake_names_its_file_and_line(text, line, message):
    found = refusal(text)
    assert found.startswith(f"net.yaml, line {line}: ")
    assert message in found
    assert "\n" not in found


def test_a_mistake_in_another_file_names_that_file():
    main = CELLS + "  b: t\ninclude: lib.yaml"
    assert refusal(main, lib="\ninclude: net.yaml").startswith(
        "lib.yaml, line 2: net.yaml includes itself: net.yaml > lib.yaml > net.yaml."
    )
    late = "templates:\n  t:\n    parts: {x: {model: lif}}\n    policies:\n"
    late += "      - {when: 0, neurons: x, set: {rate: 1}}"
    assert refusal(main, lib=late).startswith("lib.yaml, line 5: ")
    clash = refusal(main + "\ntemplates: {t: {model: lif}}", lib="templates: {t: {model: relu}}")
    assert clash.startswith("net.yaml, line 4: There is a template 't' already.")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,1\n0,3,1", "edges.csv, line 3: post is 3, but must be from 0 to 2"),
        ("0,1,0", "edges.csv, line 2: delay is 0"),
        ("0,1,1\n0,2,", "edges.csv, line 3: delay is missing"),
    ],
)
def test_a_mistake_in_a_table_names_its_row(rows, message):
    Path("edges.csv").write_text(f"pre,post,delay\n{rows}\n")
    assert refusal(WIRE + "    pattern: explicit\n    table: edges.csv").startswith(message)


def chain(first, line, count, *, backwards=False):
    lines = [
        first,
        *(line.replace("THIS", str(n + 1)).replace("LAST", str(n)) for n in range(count)),
    ]
    return "".join(f"  {each}\n" for each in (lines[::-1] if backwards else lines))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x:\n" + chain("- &a0 [1, 1]", "- &aTHIS [*aLAST, *aLAST, *aLAST]", 25), "Aliases make"),
        ("x:\n" + chain("- &a0 [1]", "- &aTHIS [*aLAST]", 2000), "more than 32 deep"),
        ("x: [&a " + "1" * 100_000 + ", *a" * 400 + "]", "Aliases make"),
        ("x: " + "[" * 5000, "more than 32 deep"),
        ("parts: {a: {model: lif, shape: [9999, 9999, 9999]}}", "neurons, but the limit"),
        (
            "templates:\n" + chain("t0: {model: lif}", "tTHIS: {parts: {a: tLAST, b: tLAST}}", 30),
            "parts, wirings and policies",
        ),
        ("templates:\n" + chain("t0: {model: lif}", "tTHIS: tLAST", 400, backwards=True), "deep"),
        ("triggers:\n" + chain("t0: 0", "tTHIS: tLAST", 400, backwards=True), "Reorder"),
        (
            "parts:\n"
            + chain(
                "p0: &p0 {model: lif}",
                "pTHIS: &pTHIS {parts: {a: *pLAST, b: *pLAST, c: *pLAST}}",
                10,
            ),
            "policies",
        ),
        (WIRE.replace("3", "99999"), "synapses, but the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_an_expansion_past_a_limit_is_refused(text, message):
    assert re.match(rf"net\.yaml, line \d+: .*{message}", refusal(text, sl.CapacityError))


def test_a_path_repeated_past_the_memory_is_refused_before_it_is_held(monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**9))
    text = "parts: {a: {model: lif, shape: 100000}}\noutputs: {o: [" + "a, " * 1000 + "]}"
    tracemalloc.start()
    try:
        assert "list of paths" in refusal(text, sl.CapacityError)
        assert tracemalloc.get_traced_memory()[1] < 10**8
    finally:
        tracemalloc.stop()


def test_the_first_merged_mapping_wins_and_own_keys_beat_all():
    merged = "<<: [{bias: 1, reset: 2}, {bias: 3, threshold: 4}], reset: 5"
    Path("net.yaml").write_text(f"parts: {{a: {{model: lif, {merged}}}}}")
    values = sl.load("net.yaml").neurons.parameters
    assert [values[name][0] for name in ("bias", "threshold", "reset")] == [1, 4, 5]


def test_a_file_past_the_limit_is_refused_unparsed():
    assert "Move long lists" in refusal("[" * (2**20 + 1), sl.CapacityError)


WORDS = [match.span() for match in re.finditer(r"[\w./-]+|\[[^][]*\]|\{[^{}]*\}", SAMPLE)]
STRAYS = ["", "~", "0", "-1", "1e400", "9" * 40, "2.5", "x", "true", "[]", "{}", "[[1], 2]", "end"]


@given(st.sampled_from(WORDS), st.sampled_from([*STRAYS, "[1, 2]", "{a: 1}", "column", "'", "-"]))
@settings(max_examples=100)
def test_any_slip_gives_a_circuit_or_an_error_with_a_line(span, stray):
    Path("net.yaml").write_text(SAMPLE[: span[0]] + stray + SAMPLE[span[1] :], encoding="utf-8")
    try:
        outcome = repr(sl.load("net.yaml"))
    except sl.SpikeloomError as error:
        outcome = str(error)
    assert re.match(r"<Circuit|net\.yaml, line \d+: ", outcome)
