"""Choosing words, in spikes and by plain recall, from Python and from the command line."""

import itertools
import re
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom_inference import ClauseNetwork, Knowledge, clause_networks, complete, complete_all

TEXT = (
    "He soon found the place. The ball is round. The hall is round. The ball is red. "
    "We must now find the other. A new ball is here. They walked to the new place. "
    "One red cat sat. Two red cats sat. It is well known. "
) * 8
each_way = pytest.mark.parametrize(
    "way",
    [{"neuron": "bayesian"}, {"neuron": "random_threshold"}, {"method": "recall"}],
    ids=["bayesian", "random_threshold", "recall"],
)


@pytest.fixture(scope="module")
def knowledge():
    return Knowledge.from_text(TEXT)


@pytest.fixture
def run(knowledge, command):
    knowledge.save("english")

    def run(text, *options, encoding="utf-8"):
        Path("lines.txt").write_bytes(text.encode(encoding))
        return command("complete", "lines.txt", "--knowledge", "english", *options)

    return run


@each_way
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("{he,ho,be} soon {found, round} the place", "he soon found the place"),
        ("the ball is {found,round}", "the ball is round"),
        ("{we,he} {must,soon} {now,new} {find,found} the other", "we must now find the other"),
        ("two red {cat,cats} sat, one red {cat,cats} sat", "two red cats sat, one red cat sat"),
        ("  “{WE,He}  Soon {ROUND,FOUND}\tit!”", "  “He  Soon FOUND\tit!”"),
        ("they {wa,mi}lked to the {new,now} {place.,plaice.}", "they walked to the new place."),
        ("it is {well-known,wall-known}", "it is well-known"),
        ("Morgiana soon {found,round} {the,kho} {Sesame}", "Morgiana soon found the Sesame"),
        ("nothing to choose", "nothing to choose"),
        ("", ""),
    ],
)
def test_the_context_decides(line, expected, way, knowledge):
    assert complete(line, knowledge, sweeps=40, **way).text == expected


@each_way
def test_confidences_tip_the_balance(way, knowledge):
    def chosen(ball, hall):
        sentence = ["the", {"ball": ball, "hall": hall}, "is", ["round", "found"]]
        return complete(sentence, knowledge, sweeps=40, **way).choices[1].word

    assert [chosen(0.8, 0.2), chosen(0.01, 0.99), chosen(0, 1e-9)] == ["ball", "hall", "hall"]
    assert complete("the {ball=1e-3, hall=.9}", knowledge, **way).text == "the hall"


def test_the_circuit_does_not_depend_on_the_confidences(knowledge):
    first, second = (
        clause_networks(["the", {"ball": ball, "hall": 1}, "is"], knowledge)[0]
        for ball in (1, 0.01)
    )
    assert sl.run(first.program, second.inputs)["words"].tolist() == (
        sl.run(second.program, second.inputs)["words"].tolist()
    )


@pytest.mark.parametrize("neuron", ["bayesian", "random_threshold"])
def test_shares_are_the_probabilities_of_the_words(neuron, knowledge):
    line = "{the,a} {ball,hall} is {red,round,here}"
    (network,) = clause_networks(line, knowledge)
    joint, exact = np.exp(network.model.scores()), {}
    for states in itertools.product(*map(range, joint.shape)):
        words = " ".join(symbols[s] for symbols, s in zip(network.states, states, strict=True))
        for word in words.split():
            exact[word] = exact.get(word, 0) + joint[states] / joint.sum()
    for choice in complete(line, knowledge, neuron=neuron, sweeps=2000).choices:
        assert choice.shares == pytest.approx({w: exact[w] for w in choice.shares}, abs=0.06)
        *_, second, first = sorted(choice.shares.values())
        assert choice.margin == pytest.approx(first - second)


def test_without_links_each_word_goes_by_its_frequency(knowledge):
    line = "he soon {found,round} {the,a} {ball,place}"
    assert complete(line, knowledge).text == "he soon found the place"
    cut = complete(line, knowledge, links=False, sweeps=1000)
    assert cut.text == "he soon round the ball"
    assert cut.choices[0].shares["round"] == pytest.approx(2 / 3, abs=0.06)


def test_the_context_arrives_only_as_spikes(knowledge):
    """Both contexts leave the candidates the same own scores, and differ in their links."""
    first, second = (
        clause_networks(f"{before} {{found,round}}", knowledge)[0]
        for before in ("he soon", "it is")
    )
    assert first.model.unary[0].tolist() == second.model.unary[0].tolist()
    counts = [sl.run(each.program, each.inputs)["words"] for each in (first, second)]
    assert [each.argmax() for each in counts] == [0, 1]
    assert [each.sum() for each in counts] == [first.sweeps] * 2


def test_case_and_order_do_not_matter(knowledge):
    first = complete("the {ball,hall} is {red,round}", knowledge).choices
    second = complete("THE {Hall,Ball} Is {ROUND,RED}", knowledge).choices
    expected = [(each.word, each.margin) for each in first]
    assert [(each.word.lower(), each.margin) for each in second] == expected
    (choice,) = complete("the {Ball,ball}", knowledge).choices
    assert (choice.word, choice.margin) == ("Ball", 1)


def test_many_sentences_equal_single_ones_on_any_number_of_threads(knowledge):
    sentences, done = ["the {ball,hall}", "", [["a", "the"], "new", ("ball", "place")]], []
    together, cost = complete_all(
        iter(sentences), knowledge, seed=3, threads=2, progress=done.append, return_cost=True
    )
    alone = [complete(each, knowledge, seed=3, return_cost=True) for each in sentences]
    assert together == [each for each, _ in alone] != complete_all(sentences, knowledge, seed=4)
    assert cost.spikes == sum(each.spikes for _, each in alone) > 0
    assert done == [1, 2, 3]


WORDS = st.sampled_from(["the", "Ball", "is.", "x-y", "—", "7", "ünknown", "?", "a, b"])


@settings(max_examples=25)
@given(
    st.lists(st.lists(WORDS, min_size=1, max_size=4), max_size=6),
    st.sampled_from(["spiking", "recall"]),
)
def test_every_choice_is_one_of_its_candidates(knowledge, sentence, method):
    completion = complete(sentence, knowledge, method=method, sweeps=5)
    assert completion.text == " ".join(each.word for each in completion.choices)
    for choice, candidates in zip(completion.choices, sentence, strict=True):
        assert choice.word in candidates
        assert 0 <= choice.margin <= 1
        assert sum(choice.shares.values()) == pytest.approx(1)


PIECES = [
    "{",
    "}",
    "{a,the}",
    "{is=1,",
    ",",
    "=",
    "0",
    "1e9",
    "nan",
    " ",
    "'",
    ".",
    "ß",
    "\u200d",
    "\n",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=12).map("".join))
def test_any_line_is_completed_or_refused_with_its_column(knowledge, line):
    refusal = None
    try:
        completion = complete(line, knowledge, method="recall")
    except sl.InputError as error:
        refusal = str(error)
    if refusal:
        assert line[int(re.match(r"Column (\d+): ", refusal)[1]) - 1] in "{}"
    else:
        words = (choice.word for choice in completion.choices)
        assert completion.text == re.sub(r"\{[^}]*\}", lambda _: next(words), line)


def test_a_long_clause_and_a_word_of_many_candidates_are_solved(knowledge):
    many = "{" + ",".join(["found", *(a + b + "q" for a in "xzjk" for b in "bcdfghjkl")]) + "}"
    line = f"he soon {many} {{the,to,a,it,is}} place " + "{the,a} ball is {found,round} " * 40
    words = complete(line, knowledge, sweeps=20).text.split()
    assert (words[2:4], set(words[8::4])) == (["found", "the"], {"round"})


@pytest.mark.parametrize(("neuron", "largest"), [("bayesian", 127), ("random_threshold", 255)])
def test_the_network_suits_hardware(neuron, largest, knowledge):
    line = "{he,ho,be,we} soon {found,round} {the,kho,a} {place,placed}"
    circuit = clause_networks(line, knowledge, neuron=neuron)[0].program.link()
    assert set(circuit.neurons.model.values) - {None} == {"lif", neuron}
    assert abs(np.asarray(circuit.synapses.weight)).max() <= largest
    assert circuit.neuron_count < 200


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_command_prints_a_line_for_each_line(encoding, run):
    text = "{He,ho} soon {found, round} the café\r\n\r\n  \r\nit is {found,round}."
    status, out, error = run(text, encoding=encoding)
    assert (status, out) == (0, "He soon found the café\n\n  \nit is round.\n")
    assert "spikes" in error


def test_recall_has_no_cost_and_an_empty_file_no_lines(run):
    assert run("it is {found,round}\n", "--method", "recall") == (0, "it is round\n", "")
    assert run("") == (0, "", "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a {b,c", "line 2, column 3: this '{' is not closed"),
        ("a {b,{c}}", "line 2, column 3: this '{' is not closed"),
        ("{a} b}", "line 2, column 6: this '}' closes nothing"),
        ("ab { }", "line 2, column 4: these braces are empty"),
        ("{a,,b}", "line 2, column 1: a candidate is empty"),
        ("{a=1,b}", "only some candidates have a confidence"),
        ("{a=0,7,b=0,3}", "a decimal point"),
        ("{a=0.7;b=0.3}", "commas between"),
        ("{a=0.7 b=0.3}", "commas between"),
        ("{a=70%,b=30%}", "no '%'"),
        ("{a:0.7,b:0.3}", "with '='"),
        ("{a=-1,b=2}", "none negative"),
        ("{a=nan,b=2}", "finite"),
        ("{" + "a," * 100 + "b}", "the limit for a word is 100"),
        ("{a," + "b" * 201 + "}", "the limit is 200"),
        ("{a,b=" + "1" * 200_000 + "x}", "the limit is 200"),
        ("x" * 100 + "{a,b}" + "x" * 101, "line 2 has 201 letters that touch"),
        ("{a,b} " * 1001, "line 2 has a clause of 1,001 doubtful words"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_refused_before_any_output(line, message, run):
    status, out, error = run(f"the {{ball,hall}}\n{line}\n")
    assert (status, out) == (2, "")
    assert "lines.txt" in error
    assert message in error


@pytest.mark.parametrize("braces", ["{found;round}", "{found | round}"])
def test_candidates_parted_by_another_mark_give_a_warning(braces, knowledge):
    with pytest.warns(sl.SpikeloomWarning, match="Part several with commas"):
        assert complete(braces, knowledge).text == braces[1:-1]


@pytest.mark.parametrize("braces", ["{10:30=1,10:80=0}", "{10:30=1,7=0}", "{10:30 = 1, 2 = 0}"])
def test_numbers_can_be_candidates(braces, knowledge):
    assert complete(braces, knowledge).text == "10:30"


def test_a_network_too_large_for_the_memory_is_refused(knowledge, monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**9))
    many = [a + b for a in "abcdefghij" for b in "abcdefghij"]
    with pytest.raises(sl.CapacityError, match=r"Sentence 0: .* fewer candidates"):
        complete_all([[many] * 1000], knowledge)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda k: complete("a", "english"), "Knowledge.load"),
        (lambda k: complete(None, k), "a string or a list"),
        (lambda k: complete(["a", []], k), "Item 1"),
        (lambda k: complete([{"a": "high"}], k), "finite numbers"),
        (lambda k: complete("a", k, method="recal"), "Did you mean 'recall'"),
        (lambda k: complete("a", k, neuron="lif"), "random_threshold"),
        (lambda k: complete("a", k, sweeps=0), "sweeps must be"),
        (lambda k: complete("a", k, sweeps=10**12), "limit is 100,000 sweeps"),
        (lambda k: complete("a", k, links="no"), "True or False"),
        (lambda k: Knowledge.learn(None), "path of a file"),
        (lambda k: Knowledge.load(None), "path of a file"),
        (lambda k: Knowledge.from_text(None), "takes strings"),
        (lambda k: k.save(3), "path of a file"),
        (lambda k: k.word_class(3), "not one word"),
        (lambda k: complete("a", k, target="nowhere"), "nowhere"),
        (lambda k: complete("a", k, method="recall", links=False), "without links"),
        (lambda k: complete_all("a", k), "For one, use complete"),
        (lambda k: complete_all(["a", [3]], k), "Sentence 1, item 0"),
        (lambda k: complete_all(["a"], k, threads=0), "threads must be"),
        (lambda k: complete("{a,b}", k, method="recall").plot_raster(), "no spikes"),
        (lambda k: complete("{a,b}", k).plot_window_counts(word=1), "word must be at most 0"),
    ],
)
def test_bad_arguments_are_refused(call, message, knowledge):
    with pytest.raises(sl.SpikeloomError, match=message):
        call(knowledge)


def test_the_pictures_show_the_candidates_and_their_spikes(knowledge):
    completion = complete("the {ball,hall} is {found,round}", knowledge)
    axes = completion.plot_raster().axes[0]
    labels = [each.get_text() for each in axes.get_yticklabels()]
    assert labels == [".", "the", "ball", "hall", "is", "found", "round", "."]
    rows = np.concatenate([line.get_ydata() for line in axes.lines]).astype(int)
    assert np.bincount(rows)[3] / 200 == completion.choices[0].shares["hall"]
    panels = completion.plot_window_counts().axes
    assert {each.get_text() for each in panels[-1].get_legend().get_texts()} == {"ball", "hall"}


def test_the_command_draws_or_says_at_once_why_not(run):
    assert run("no doubt\nthe {ball,hall}", "--plot", "a.png", "--plot-windows", "b.svg")[0] == 0
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("b.svg").read_text()
    assert run("no doubt", "--plot", "c.png")[:2] == (2, "")
    assert run("the {ball,hall}", "--plot", "no/c.png")[:2] == (2, "")


def test_the_example_mends_clauses_that_it_has_not_seen(tmp_path, monkeypatch, capsys):
    pictures = [tmp_path / "raster.png", tmp_path / "windows.png"]
    monkeypatch.setattr(sys, "argv", ["sentences.py", *map(str, pictures)])
    runpy.run_path(str(Path(__file__).parents[3] / "examples/sentences.py"), run_name="__main__")
    spikes, cut, recalled = map(int, re.findall(r"(\d+) of 40", capsys.readouterr().out))
    assert min(spikes, recalled) >= cut + 8
    assert all(each.stat().st_size for each in pictures)


@pytest.fixture(scope="module")
def stories(data):
    names = "arabian-nights", "blue-fairy-book"
    return Knowledge.learn(data / f"corpus/train/{name}.txt.gz" for name in names)


@each_way
def test_two_real_books_are_enough_for_the_published_examples(way, stories):
    lines = [
        "{we,wo,fe,fo,ne,no,ns,us} {must,musk,oust,onst,ahab,bust,chat} "
        "{now,noa,non,new,how,hew,hen,heu} {find,rind,tina} {the,fac,fro,kho} {other,ether}",
        "{he,ho,be,bo,re,ro,ne,no} {soon} {found,round} {the,kho,une,unc} {place,placed}",
    ]
    expected = ["we must now find the other", "he soon found the place"]
    assert [each.text for each in complete_all(lines, stories, **way)] == expected


def test_an_unknown_name_beats_a_word_that_does_not_fit_but_a_misreading_loses(stories):
    line = "{and,end} {Marlina,marrying} {said,sail} {to,so} {the,she} {king,ring}"
    assert complete(line, stories).text == "and Marlina said to the king"
    assert complete("said to {the,tbe} {king,klng}", stories).text == "said to the king"


def test_results_print_briefly_and_words_stay_text(knowledge):
    completion = complete("the {<b>,ball} is " + "red " * 500, knowledge, method="recall")
    assert repr(completion).endswith("...', 1 choice>")
    assert len(repr(completion)) < 120
    assert "&lt;b&gt; 0." in completion._repr_html_()
    (network,) = clause_networks("{ball,hall}", knowledge)
    assert repr(network).startswith("<ClauseNetwork: 1 doubtful word, ")


@pytest.mark.parametrize("kind", [Knowledge, ClauseNetwork])
def test_a_class_that_users_do_not_call_says_where_to_get_one(kind):
    with pytest.raises(sl.InputError, match=r"Knowledge\.learn|clause_networks"):
        kind()


@pytest.mark.parametrize("method", ["spiking", "recall"])
def test_a_clause_too_large_for_memory_is_refused(knowledge, monkeypatch, method):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    candidates = [first + second for first in "abcdefghij" for second in "abcdefghij"]
    with pytest.raises(sl.CapacityError, match="Give fewer candidates"):
        complete([candidates] * 300, knowledge, method=method)
