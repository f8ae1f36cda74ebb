import ast
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from plugins.exchange.tests import plain_pynn
from plugins.exchange.tests.specimens import fugu_cases, random_circuit, spikes_of, two_layers
from spikeloom_exchange import to_pynn


def on_pynn(circuit, forced, ticks=40, **options):
    return np.array(
        to_pynn(circuit, plain_pynn, ticks=ticks, spikes=forced, **options).run()
    ).tolist()


def test_fugus_cases_give_fugus_spikes(data):
    for circuit, ticks, forced, spikes in fugu_cases(data):
        assert on_pynn(circuit, forced, ticks) == spikes


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([1.0, 0.1]))
def test_currents_and_refractory_times_give_our_spikes(seed, timestep):
    options = {"synapse_decay": [0.75, 1], "refractory": [0, 3], "current": [0, 0.5]}
    circuit, forced = random_circuit(seed, models=["lif", "extended_lif"], offset=0.01, **options)
    assert on_pynn(circuit, forced, timestep=timestep) == spikes_of(circuit, forced)


def test_any_neuron_can_be_forced():
    circuit, _ = random_circuit(0)
    forced = [0, 0, 5, 6], [4, 1, 9, 9]
    assert on_pynn(circuit, forced) == spikes_of(circuit, forced)


def test_the_script_runs_by_itself_and_keeps_names_as_text(tmp_path):
    circuit, name = two_layers(), "\"\"\"''')\nraise SystemExit(9)#\\"
    circuit.add("lif", names=[name], brick=name)
    circuit.outputs[name] = circuit.outputs["y"]
    sl.save(circuit, tmp_path / "net.py")
    tree = ast.parse((tmp_path / "net.py").read_text())
    assert not any(isinstance(node, ast.Raise) and "9" in ast.dump(node) for node in ast.walk(tree))
    (tmp_path / "pyNN").mkdir()
    shutil.copy(plain_pynn.__file__, tmp_path / "pyNN/plain.py")
    (tmp_path / "spikeloom.py").write_text("raise ImportError")
    (tmp_path / "in.csv").write_text("tick,neuron\n0,0\n0,1\n3,0\n3,1\n")
    command = [sys.executable, "net.py", "plain", "--spikes", "in.csv"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "tick,neuron\n2,5\n5,5\n")


def test_what_pynn_cannot_do_is_named():
    circuit = two_layers()
    with pytest.raises(sl.UnsupportedError, match="backend 'nowhere' cannot be loaded"):
        to_pynn(circuit, "nowhere", ticks=5)
    with pytest.raises(sl.InputError, match="at most 5"):
        to_pynn(circuit, plain_pynn, ticks=5, spikes=([0], [6]))
    circuit.add("extended_lif", subtract=1)
    with pytest.raises(sl.UnsupportedError, match="Neuron 6 has a reset by subtraction"):
        to_pynn(circuit, plain_pynn, ticks=5)
