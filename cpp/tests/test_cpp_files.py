"""Files that are damaged, enormous, or in need of Python."""

import json
import os
import resource

import numpy as np
import pytest

import spikeloom as sl
from cpp.tests.binding import RefusedError, assert_same_run
from cpp.tests.building import ROOT
from cpp.tests.forging import Forgery, file_of, sealed
from cpp.tests.fuzzing.mutations import mutants
from cpp.tests.samples import echo, paths


@pytest.fixture(scope="module")
def file():
    return file_of(paths())


@pytest.fixture
def refusal(library):
    def status_and_message(file):
        with pytest.raises(RefusedError) as refused:
            library.load(file)
        return f"{refused.value.status}: {refused.value}"

    return status_and_message


def test_the_stored_file_of_version_1_runs(library):
    path = ROOT / "tests/data/circuit-v1.loom"
    circuit = sl.load(path)
    forced = np.arange(circuit.neuron_count), np.arange(circuit.neuron_count)
    expected = sl.simulate(circuit, 100, spikes=forced)
    assert_same_run(library.load(path).simulate(100, spikes=forced), expected)


def test_what_is_no_circuit_file_is_named(refusal, tmp_path):
    (tmp_path / "net.nir").write_text("from,to\n" * 9)
    (tmp_path / "empty").touch()
    os.mkfifo(tmp_path / "pipe")
    assert "net.nir is not a .loom file" in refusal(tmp_path / "net.nir")
    assert "empty is not a .loom file" in refusal(tmp_path / "empty")
    assert refusal(tmp_path / "lost").endswith("lost: No such file or directory. Check the path.")
    assert "not a regular file" in refusal(tmp_path)
    assert "not a regular file" in refusal(tmp_path / "pipe")
    assert "format version 2, but this library reads up to" in refusal(sealed(b"{}", version=2))


def test_any_changed_byte_and_any_cut_is_refused(refusal):
    circuit = echo(sl.OneHot(2))
    circuit.add("lif", names=["unused by a run"], positions=[1, 2, 3])
    file = file_of(circuit)
    for at in range(len(file)):
        assert refusal(file[:at] + bytes([file[at] ^ 0x10]) + file[at + 1 :]).startswith("file: ")
        assert refusal(file[:at]).startswith("file: ")
    assert "bytes of data" in refusal(file + b"\0")


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        (b"", "not JSON"),
        (b'{"bytes": 0,}', "not JSON"),
        (b'{"bytes": 0} 1', "not JSON"),
        (b'{"a": "\\u12', "not JSON"),
        (b'{"a": "\\', "not JSON"),
        (b'{"a": 01}', "not JSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"bytes": 0, "\\u0062ytes": 0}', "has 'bytes' twice"),
        (b'{"bytes": 0}', "lacks 'arrays'"),
        (b"[]", "has [] in place of an object"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_header_is_refused(refusal, header, reason):
    assert reason in refusal(sealed(header))


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("pre", 10**6, "'pre' has 1000000, which is not from 0 to"),
        ("pre", -1, "'pre' has -1"),
        ("delay", 0, "'delay' has 0"),
        ("weight", np.nan, "weight is nan"),
        ("model", 9, "'model' has 9"),
        ("brick", -1, "'brick' has -1"),
        ("rule", 1, "'rule' has 1"),
        ("row", 0, "order of synapses"),
        ("first_synapse", 0, "index of synapses"),
        ("inputs/source", 10**6, "'inputs/source' has 1000000"),
        ("parameter/decay", 2, "cannot be 2"),
    ],
)
def test_wrong_numbers_under_sound_checksums_are_refused(refusal, file, name, value, reason):
    forged = Forgery(file)
    forged.arrays[name][-1] = value
    assert reason in (message := refusal(bytes(forged)))
    assert message.startswith("file: The file in memory is damaged: ")


def many_neurons(forged, count=2**31 - 1):
    forged.fields["neurons"] = count
    for name, values in forged.arrays.items():
        if name in ("model", "brick") or name.startswith("parameter/"):
            forged.constant(name, values[0], count)


def many_synapses(forged, count=2**31 - 1):
    forged.fields["synapses"] = forged.arrays["first_synapse"][-1] = count
    for name in ("pre", "weight", "delay", "rule", "row"):
        forged.constant(name, forged.arrays[name][0], count)


def many_lines(forged):
    forged.fields["outputs"]["distances"]["settings"]["shape"] = [2**39]
    forged.constant("outputs/distances", 0, 2**39)


def with_settings(**changes):
    return lambda forged: forged.fields["outputs"]["distances"]["settings"].update(changes)


@pytest.mark.measures_memory
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (many_neurons, "capacity: A circuit of 2147483647 neurons"),
        (many_synapses, "2147483647 synapses"),
        (lambda forged: many_synapses(forged, 10**7), "order of synapses"),
        (many_lines, "capacity: "),
        (lambda forged: forged.fields.update(neurons=10**30), "number of neurons must be"),
        (lambda forged: forged.fields.update(neurons=10**9), "rows, not 1000000000"),
        (lambda forged: forged.claims.update(weight={"rows": 2**61}), "'weight' lies outside"),
        (lambda forged: forged.claims.update(weight={"offset": 2**61}), "'weight' lies outside"),
        (with_settings(shape=[2**32, 2**32]), "more than 2^40 values"),
        (with_settings(high=1e30), "more than 2^62 ticks"),
        (with_settings(high="1e999999999999"), "more than 126 bits"),
        (with_settings(resolution="1/0"), "in place of a finite number"),
        (with_settings(resolution=0), "not above 0"),
    ],
)
def test_enormous_shapes_are_refused_before_they_take_memory(
    refusal, file, change, reason, monkeypatch
):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**9))
    change(forged := Forgery(file))
    damaged, before = bytes(forged), resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    assert reason in refusal(damaged)
    assert resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before < 1000


def test_arrays_may_not_share_their_bytes(refusal, file):
    header, data = Forgery(file).parts()
    header["arrays"]["again"] = header["arrays"]["weight"]
    assert "'again' lies outside it" in refusal(sealed(json.dumps(header).encode(), data))


def test_what_only_python_runs_is_named_with_a_remedy(refusal, library, register):
    class Morse(sl.Raster):
        name = "morse"

    register(neuron_models=[sl.NeuronModel("izhikevich", {})], codings=[Morse])
    modelled, learning, scheduled = (echo(sl.OneHot(2)) for _ in range(3))
    modelled.add("izhikevich", brick="cortex")
    learning.connect(0, 3, rule="pair_stdp")
    scheduled.schedule(10, [0], bias=0.5)
    for circuit, reason in [
        (modelled, "model 'izhikevich', which neuron 4 of 'cortex' uses. Run it in Python, or"),
        (learning, "rule 'pair_stdp', which neuron 3 uses. Learn in Python, and save"),
        (scheduled, "policies, such as the one on 'bias'. Run it in Python, or save circuit.fro"),
        (echo(Morse()), "coding 'morse' of the port 'x0'. Run it in Python, or give that port"),
        (echo(sl.Binary(high=2**130)), "port 'x0' has numbers of more than 126 bits"),
    ]:
        assert reason in (message := refusal(file_of(circuit)))
        assert message.startswith("unsupported: The file in memory does not run in the C++ library")
    for circuit in (sl.compile(learning).learned_circuit().frozen(), scheduled.frozen()):
        assert library.load(file_of(circuit)).simulate(5, spikes=([0], [0])).cost.spikes > 1


def test_what_a_newer_python_might_write_is_not_passed_over(refusal, file):
    with_settings(wrap=True)(forged := Forgery(file))
    assert "latency coding lacks the setting 'wrap'" in refusal(bytes(forged))
    forged = Forgery(file)
    forged.fields["parameters"].append("fatigue")
    forged.arrays["parameter/fatigue"] = forged.arrays["parameter/bias"]
    assert "lif lacks the parameter 'fatigue'" in refusal(bytes(forged))


def test_mutated_files_load_or_are_refused(library, monkeypatch):
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(10**8))
    outcomes = set()
    for mutant in mutants(600, seed=0):
        try:
            library.load(mutant).simulate(5)
            outcomes.add("ran")
        except RefusedError as refused:
            outcomes.add(refused.status)
    assert {"ran", "file", "unsupported"} <= outcomes
    assert not outcomes & {"input", "coding"}
