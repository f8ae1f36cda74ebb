import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import spikeloom as sl
from tests.kernels.equations import mixed_circuit, plain

DATA = Path(__file__).parent.parent / "data"


def outcome(machine, ticks):
    return *machine.run(ticks).spikes, machine.potentials, machine.weights, machine.cost.spikes


@pytest.mark.parametrize("on_disk", [False, True])
@pytest.mark.parametrize("threads", [1, 2])
def test_restored_three_times_it_equals_the_unbroken_run(tmp_path, on_disk, threads):
    circuit, spikes = mixed_circuit(0, longest=300)
    circuit.schedule(sl.Trigger(5, every=40), np.arange(50), reward=-0.5)
    machine = sl.compile(circuit, seed=4, threads=3 - threads)
    machine.set(circuit.neurons.model.rows("lif"), bias=0.125)
    machine.run(25, spikes=spikes, currents=([10, 30], [3, 4], 0.75))
    snapshot = machine.snapshot()
    unbroken = outcome(machine, 330)
    if on_disk:
        sl.save(snapshot, tmp_path / "state")
        sl.save(circuit, tmp_path / "net.loom")
        snapshot = sl.load_snapshot(tmp_path / "state")
        machine = sl.compile(sl.load(tmp_path / "net.loom"), seed=snapshot.seed, threads=threads)
    for _ in range(3):
        machine.restore(snapshot)
        assert machine.tick == snapshot.tick == 25
        assert all(map(np.array_equal, outcome(machine, 330), unbroken))


def test_version_1_goes_on_as_the_equations_do():
    circuit = sl.load(DATA / "learning-v1.loom")
    machine = sl.compile(circuit, seed=3)
    machine.restore(sl.load_snapshot(DATA / "snapshot-v1.snap"))
    (ticks, neurons), _, weights = plain(circuit, 60, spikes=([5, 40], [0, 1]), seed=3)
    assert np.array_equal(machine.run(30).spikes, (ticks[ticks >= 30], neurons[ticks >= 30]))
    assert machine.weights == pytest.approx(weights[-1, circuit.synapses.learning()])
    assert circuit.policies[0].trigger == sl.Trigger(100, every=50, until=900)


def test_a_snapshot_of_another_machine_is_refused():
    circuit, _ = mixed_circuit(0, size=60)
    snapshot = sl.compile(circuit, seed=5).snapshot()
    with pytest.raises(sl.InputError, match="target='reference' and seed=5"):
        sl.compile(circuit).restore(snapshot)
    with pytest.raises(sl.InputError, match="other parameters, rules or policies"):
        sl.compile(circuit.frozen(), seed=5).restore(snapshot)
    circuit.connect(0, 0)
    with pytest.raises(sl.InputError, match="another circuit"):
        sl.compile(circuit, seed=5).restore(snapshot)


@pytest.mark.parametrize(
    "edit", [{"threshold": 2}, {"rule": "bayesian_stdp"}, {"high": 3}, {"pause": 8}]
)
def test_a_snapshot_is_refused_once_the_circuit_is_edited(tmp_path, edit):
    def machine(threshold=1, rule="pair_stdp", high=2, pause=7):
        circuit = sl.Circuit()
        circuit.connect(*circuit.add("lif", 2, threshold=threshold), rule=rule, high=high)
        circuit.schedule(pause, 1, learning=False)
        return sl.compile(circuit)

    sl.save(machine().snapshot(), tmp_path / "state")
    machine().restore(snapshot := sl.load_snapshot(tmp_path / "state"))
    with pytest.raises(sl.InputError, match="other parameters, rules or policies"):
        machine(**edit).restore(snapshot)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("sources", 10**6),
        ("sent", 10**6),
        ("totals", -1),
        ("neurons/lif/p", 2),
        ("spike_counts", None),
    ],
)
def test_a_state_out_of_range_never_reaches_the_kernel(name, value):
    machine = sl.compile(mixed_circuit(0, size=60)[0])
    machine.run(20)
    snapshot = machine.snapshot()
    wrong = np.zeros(3) if value is None else np.full_like(snapshot._state[name], value)
    with pytest.raises(sl.InputError):
        machine.restore(replace(snapshot, _state={**snapshot._state, name: wrong}))
    assert machine.tick == 20


def test_damaged_newer_and_other_files_are_refused_by_name(tmp_path):
    whole, path = (DATA / "snapshot-v1.snap").read_bytes(), tmp_path / "state.snap"
    for content, message in [
        (whole[:-9], "is damaged"),
        (whole[:-200] + bytes([whole[-200] ^ 1]) + whole[-199:], "is damaged"),
        (whole[:8] + b"\x02" + whole[9:], "has format version 2"),
        ((DATA / "learning-v1.loom").read_bytes(), "is not a snapshot file"),
    ]:
        path.write_bytes(content)
        with pytest.raises(sl.FileError, match=rf"state\.snap {message}"):
            sl.load_snapshot(path)


def test_a_kill_while_saving_leaves_the_previous_snapshot_whole(tmp_path):
    script = """if True:
        import resource, signal, spikeloom as sl
        circuit = sl.Circuit()
        circuit.add("poisson", 10_000, rate=0.1)
        machine = sl.compile(circuit)
        sl.save(machine.snapshot(), "state")
        machine.run(5)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # Dies halfway through the write.
        sl.save(machine.snapshot(), "state")
    """
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGXFSZ
    )
    assert sl.load_snapshot(tmp_path / "state").tick == 0
