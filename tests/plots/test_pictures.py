import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import spikeloom as sl
from spikeloom import plots

MARKUP = [r"$\nonsense$", "_<b>&amp;"]


@pytest.fixture(scope="module")
def circuit():
    """Neurons 0 to 3 fire every 4, 2, 1 and 3 ticks, and teach the two of the brick "out"."""
    circuit = sl.Circuit()
    circuit.add("lif", 2, bias=[0.3, 0.6], names=["wo", "we"], brick="first")
    circuit.add("lif", 2, bias=[2, 0.4], names=MARKUP, brick="$^$")
    out = circuit.add("lif", 2, bias=[0.1, 0.2], threshold=3, brick="out")
    circuit.connect(np.arange(4)[:, None], out, 0.1, rule="pair_stdp")
    return circuit


@pytest.fixture(scope="module")
def run(circuit):
    return sl.simulate(circuit, 24, watch=sl.Watch(potentials=[1, 0, 2, 3], weights=True))


def texts(labels):
    return [label.get_text() for label in labels]


def test_labelled_raster_has_names_groups_counts_and_winners(run, circuit):
    groups = {"A": [1, 0], "B": [3, 2]}
    (axes,) = plots.plot_raster(run, circuit=circuit, neurons=groups, winners=True).axes
    counts, sides = axes.child_axes
    assert texts(axes.get_yticklabels()) == ["we", "wo", *MARKUP[::-1]]
    assert texts(counts.get_yticklabels()) == ["12", "6", "8", "24"]
    assert (texts(sides.get_yticklabels()), list(sides.get_yticks())) == (["A", "B"], [0.5, 2.5])
    bold = [label.get_fontweight() == "bold" for label in counts.get_yticklabels()]
    assert bold == [True, False, False, True]
    losers, winners = (line.get_xydata() for line in axes.lines)
    assert losers[losers[:, 1] == 1, 0].tolist() == [3, 7, 11, 15, 19, 23]
    assert (set(winners[:, 1]), len(winners)) == ({0, 3}, 36)


@pytest.mark.parametrize("names", [["x", 2], {3: "x"}])
def test_names_are_a_list_or_a_dict_and_default_to_ids(run, names):
    (axes,) = plots.plot_raster(run, neurons=[3, 2], names=names).axes
    assert texts(axes.get_yticklabels()) == ["x", "2"]


def test_a_huge_raster_is_sampled_and_says_so():
    spikes = sl.Spikes.sorted(np.arange(400)[:, None], np.arange(1000))
    (axes,) = plots.plot_raster(spikes, title="All").axes
    assert axes.get_title() == "All (a sample of 300,000 of 400,000 spikes)"
    assert sum(len(line.get_xdata()) for line in axes.lines) == 300_000


def test_window_counts_have_a_panel_for_each_group_and_window(run, circuit):
    figure = plots.plot_window_counts(run, window=[12, 8], circuit=circuit, winners=[0])
    assert len(figure.axes) == 3 * 2
    wanted, rival = figure.axes[0].lines
    assert wanted.get_xydata().tolist() == [[6, 3], [18, 3]]
    assert rival.get_ydata().tolist() == [6, 6]
    assert wanted.get_linewidth() > rival.get_linewidth()
    assert texts(figure.axes[1].get_legend().texts) == ["wo", "we"]


def test_rates_are_lines_by_brick_or_a_heat_map_of_many_neurons(run, circuit):
    (axes,) = plots.plot_rates(run, window=12, circuit=circuit).axes
    assert texts(axes.get_legend().texts) == ["first", "$^$", "out"]
    assert axes.lines[0].get_ydata().tolist() == [0.375, 0.375]
    (image,) = plots.plot_rates(run, window=12, neurons=range(11)).axes[0].images
    assert image.get_array()[:3].tolist() == [[0.25] * 2, [0.5] * 2, [1] * 2]


def test_ratios_are_bars_for_the_run_and_lines_for_windows(run):
    groups = {"A": [0, 1], "alone": [4], "B": [2, 3]}
    (axes,) = plots.plot_signal_to_noise(run, neurons=groups).axes
    assert [bar.get_width() for bar in axes.patches] == [2, 3]
    assert axes.get_title() == "mean signal-to-noise ratio 2.50"
    (axes,) = plots.plot_signal_to_noise(run, neurons=groups, window=12).axes
    assert axes.lines[1].get_xydata().tolist() == [[6, 3], [18, 3]]


def test_traces_show_the_chosen_potentials_and_their_spikes(run):
    (axes,) = plots.plot_traces(run, neurons=[0], ticks=(2, 6)).axes
    potential, spikes = axes.lines
    assert potential.get_xdata().tolist() == [2, 3, 4, 5]
    assert potential.get_ydata() == pytest.approx([0.9, 0, 0.3, 0.6])
    assert spikes.get_xdata()[:2].tolist() == [3, 7]


def test_weights_are_named_by_their_neurons_or_drawn_as_images(run, circuit):
    onto_5 = run.traces.weights[:, 1::2]
    (axes,) = plots.plot_weights(run.traces, circuit=circuit, neurons=[5], names={5: "z"}).axes
    assert texts(axes.get_legend().texts)[:2] == ["wo → z", "we → z"]
    assert np.array_equal([line.get_ydata() for line in axes.lines], onto_5.T)
    mosaic = plots.plot_weights(run, circuit=circuit, shape=(2, 2)).axes[0].images[0].get_array()
    assert len(set(onto_5[-1])) == 4
    assert np.array_equal(mosaic[-2:, -2:].ravel(), onto_5[-1])


@pytest.mark.parametrize("count", [11, 501])
def test_many_weights_are_all_drawn(count):
    weights = np.random.default_rng(0).random((5, count))
    traces = sl.Traces(np.arange(5), np.arange(0), np.empty((5, 0)), np.arange(count), weights)
    axes = plots.plot_weights(traces).axes[0]
    if count > 500:
        drawn = axes.images[0].get_array()
    else:
        drawn = np.array(axes.collections[0].get_segments())[..., 1]
    assert np.array_equal(drawn, weights.T)


@pytest.mark.parametrize("name", [name for name in plots.__all__ if name.startswith("plot_")])
def test_every_picture_saves_names_as_text_in_the_callers_axes(name, run, circuit, tmp_path):
    import matplotlib

    figure, axes = plots.new_figure(size=(5, 3))
    neurons = [4] if name == "plot_weights" else [2, 3]
    options = {"circuit": circuit, "neurons": neurons, "title": "$^$", "axes": axes}
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert getattr(plots, name)(run, tmp_path / "picture.SVG", **options) is figure
    written = "".join(ElementTree.parse(tmp_path / "picture.SVG").getroot().itertext())
    expected = ["$^$"] if name == "plot_signal_to_noise" else ["$^$", *MARKUP]
    assert all(text in written for text in expected)


@pytest.mark.parametrize("name", ["raster", "rates", "window_counts", "signal_to_noise"])
def test_a_silent_run_can_be_drawn(name):
    circuit = sl.Circuit()
    circuit.add("lif", 12)
    figure = getattr(plots, f"plot_{name}")(sl.simulate(circuit, 1), circuit=circuit)
    assert np.isfinite(figure.axes[0].viewLim.bounds).all()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("raster", {"run": [1, 2]}, "Expected a Run, a Result or Spikes"),
        ("raster", {"names": ["a"]}, "1 names for 6 neurons"),
        ("raster", {"neurons": range(201), "winners": True, "circuit": None}, "200 neurons, not"),
        ("raster", {"axes": "left"}, "axes must be"),
        ("raster", {"path": "raster.pgn"}, "Did you mean 'png'"),
        ("window_counts", {"window": list(range(1, 22))}, "3 groups by 21 windows"),
        ("signal_to_noise", {"neurons": [0]}, "No group has two neurons"),
        ("traces", {"neurons": "out"}, "Neuron 4 was not watched"),
        ("traces", {"ticks": (30, 40)}, "no sample in these ticks"),
        ("traces", {"run": sl.Run(sl.Spikes.sorted(0, 0), 0, 1, None)}, r"Watch\(potentials="),
        ("weights", {"shape": (2, 2), "circuit": None}, "give circuit= too"),
        ("weights", {"shape": (3, 3)}, "Neuron 4 has 4 watched synapses"),
        ("weights", {"neurons": "first"}, "No watched synapse ends on"),
    ],
)
def test_mistakes_are_named(name, options, message, run, circuit):
    with pytest.raises(sl.InputError, match=message):
        getattr(plots, f"plot_{name}")(**{"run": run, "circuit": circuit, **options})


def test_a_picture_that_fails_leaves_the_old_file(tmp_path):
    (path := tmp_path / "old.svg").write_text("old")
    figure, axes = plots.new_figure()
    axes.set_title(MARKUP[0])
    with pytest.raises(ValueError, match="nonsense"):
        plots.save_figure(figure, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_without_matplotlib_the_remedy_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(sl.UnsupportedError, match="pip install matplotlib"):
        plots.new_figure()
