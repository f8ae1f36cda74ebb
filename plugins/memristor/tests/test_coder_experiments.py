import csv
import gzip
import io
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from sklearn.datasets import load_digits

import spikeloom as sl
from spikeloom_memristor import LCA, SSLCA, Faults, run_experiment
from spikeloom_memristor._experiments import measuring
from spikeloom_memristor._experiments.datasets import Samples
from spikeloom_memristor._experiments.study import Study
from spikeloom_memristor._experiments.training import scores

pytestmark = pytest.mark.filterwarnings("ignore:.*are dead")

PIXELS, LABELS = load_digits(return_X_y=True)
PARTS = {"train": PIXELS[:300] / 16, "test": PIXELS[300:400] / 16}
LABELLED = PARTS | {"train_labels": LABELS[:300], "test_labels": LABELS[300:400]}


@pytest.fixture
def archive(tmp_path):
    def save(arrays):
        np.savez(tmp_path / "data.npz", **arrays)
        return tmp_path / "data.npz"

    return save


def scene(height=45, width=70):
    """Smooth colours with no symmetry, at a size that patches do not divide."""
    y, x = np.mgrid[:height, :width]
    channels = x / width, y / height, 0.5 + 0.4 * np.sin(x / 9 + y / 14)
    return np.rint(255 * np.stack(channels, axis=-1)).astype(np.uint8)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def drawn(folder):
    return {path.name for path in folder.glob("*.*") if np.asarray(Image.open(path)).std() > 10}


def test_an_experiment_gives_the_figures_of_the_coder_that_it_names(archive):
    function = pickle.loads(pickle.dumps(run_experiment))
    figures = function(archive(PARTS), "Inhibited", atoms=8, seed=3, levels=8, spike_resolution=5)
    coder = SSLCA(8, inhibition=True, spike_resolution=5, faults=Faults(levels=8), random_state=3)
    codes = coder.fit(PARTS["train"]).transform(PARTS["test"])
    assert figures == pytest.approx(
        {
            "nrmse": -coder.score(PARTS["test"]),
            "activity": np.mean(codes > 0),
            "silent": np.mean(codes.sum(axis=1) == 0),
            "watts": coder.power(PARTS["test"]).mean(),
            "joules": coder.energy(PARTS["test"]).mean(),
        },
        abs=0,
        rel=1e-9,
    )
    assert {type(value) for value in figures.values()} == {float}


def test_an_offline_experiment_learns_on_an_ideal_array(archive):
    figures = run_experiment(archive(PARTS), atoms=8, samples=200, offline=True, stuck_on=0.1)
    atoms = LCA(8).fit(PARTS["train"][:200]).components_
    coder = LCA(8, dict_init=atoms, passes=0, faults=Faults(stuck_on=0.1))
    assert figures["nrmse"] == pytest.approx(-coder.fit(PARTS["train"][:200]).score(PARTS["test"]))


@pytest.mark.parametrize("pack", [gzip.compress, bytes])
def test_a_folder_of_idx_files_is_read_like_an_archive(archive, tmp_path, pack):
    arrays = {name: (15 * 16 * each).astype("u1").reshape(-1, 8, 8) for name, each in PARTS.items()}
    arrays = LABELLED | arrays
    for part, prefix in ("train", "train"), ("test", "t10k"):
        for suffix, kind in ("", "images-idx3"), ("_labels", "labels-idx1"):
            values = arrays[part + suffix].astype("u1")
            header = bytes([0, 0, 8, values.ndim]) + np.array(values.shape, ">u4").tobytes()
            (tmp_path / f"{prefix}-{kind}-ubyte").write_bytes(pack(header + values.tobytes()))
    figures = run_experiment(tmp_path, atoms=16)
    assert figures == run_experiment(archive(arrays), atoms=16)
    assert figures["accuracy"] > 0.7
    (tmp_path / "t10k-images-idx3-ubyte").write_bytes(pack(b"\0\0\x08\x03 cut short"))
    with pytest.raises(sl.FileError, match="is damaged"):
        run_experiment(tmp_path)


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        (PARTS, {"coder": "slka"}, "slca"),
        (PARTS, {"level": 4}, "levels"),
        (PARTS, {"spike_density": 0.2}, "lca parameter"),
        (PARTS, {"atoms": 0}, "atoms must be at least 1"),
        (PARTS, {"data": PARTS["train"]}, "data must be a path"),
        (PARTS, {"data": "absent.npz"}, "Cannot read absent.npz"),
        ({"x": PIXELS}, {}, "Name its arrays 'train' and 'test'"),
        ({"train": PIXELS, "test": PIXELS}, {}, "train must be at most 1"),
        (PARTS | {"test": np.ones((3, 5))}, {}, "the same width"),
        (PARTS | {"test": np.ones((0, 64))}, {}, "has no test samples"),
        (LABELLED | {"test_labels": LABELS[:5]}, {}, "one label a sample"),
        (PARTS | {"train": np.array([{}])}, {}, "is damaged, or "),
    ],
)
def test_a_mistake_in_an_experiment_is_named(archive, arrays, options, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        run_experiment(**{"data": archive(arrays)} | options)


def test_training_prints_its_figures_beside_baselines_and_draws(command, archive, tmp_path):
    data, options = archive(LABELLED), "--coders lca sslca --atoms 16 --seeds 2 --output out"
    status, out, _ = command("coders", "training", data, *options.split())
    rows = {(row["coder"], row["dictionary"]): row for row in table(out)}
    assert status == 0
    for name in "lca", "sslca":
        runs = [run_experiment(data, name, atoms=16, seed=seed) for seed in range(2)]
        for figure in "nrmse", "activity", "accuracy":
            mean = np.mean([run[figure] for run in runs])
            assert float(rows[name, "trained"][figure]) == pytest.approx(mean, rel=1e-3)
        assert float(rows[name, "untrained"]["nrmse"]) > float(rows[name, "trained"]["nrmse"])
    assert float(rows["pixels", ""]["accuracy"]) > 0.8
    pictures = {"atoms.png", "reconstructions.png", "training.png", "power.png"}
    assert drawn(tmp_path / "out") == pictures


def test_the_score_moves_from_error_to_power():
    found = scores(np.array([0.1, 0.2]), np.array([8.0, 2.0]), np.array([0, 0.5, 1]))
    assert found.tolist() == [[0.5, 0.75, 1.0], [1.0, 0.625, 0.25]]


def test_faults_raise_the_error(command, archive, tmp_path):
    options = "--coders lca --atoms 8 --seeds 1 --samples 100 --output out"
    status, out, _ = command("coders", "faults", archive(PARTS), *options.split())
    errors = {(row["fault"], row["value"]): float(row["offline_nrmse"]) for row in table(out)}
    assert (status, drawn(tmp_path / "out")) == (0, {"faults.png"})
    assert errors["levels", "16"] == pytest.approx(errors["levels", "ideal"], rel=0.03)
    for fault, worst in ("levels", "2"), ("write_variation", "0.3"):
        assert errors[fault, worst] > 1.05 * errors[fault, "ideal"]


def test_rates_compares_schedules(command, archive, tmp_path):
    options = "--coders lca --atoms 8 --seeds 1 --output out"
    status, out, _ = command("coders", "rates", archive(PARTS), *options.split())
    errors = {row["learning_rate"]: float(row["nrmse"]) for row in table(out)}
    assert (status, drawn(tmp_path / "out")) == (0, {"rates.png"})
    assert errors["3"] > max(errors["ADADELTA"], errors["3 falling to 0.03"])


@pytest.mark.parametrize("experiment", ["training", "faults", "rates"])
def test_an_interrupted_experiment_carries_on(command, archive, tmp_path, monkeypatch, experiment):
    data = archive({name: values[:30] for name, values in LABELLED.items()})
    arguments = ["coders", experiment, data, "--coders", "lca", "--atoms", 3, "--seeds", 2]
    _, expected, said = command(*arguments, "--output", "whole")
    runs = said.count("Running ")

    def interrupt_the_second_seed(*given, random_state, **options):
        if random_state == 1:
            raise KeyboardInterrupt
        return LCA(*given, random_state=random_state, **options)

    with monkeypatch.context() as patch:
        patch.setitem(measuring._KINDS, "lca", interrupt_the_second_seed)
        assert command(*arguments, "--output", "out")[:2] == (130, "")
    kept = len(list((tmp_path / "out/runs").iterdir()))
    status, out, said = command(*arguments, "--output", "out")
    assert (status, out) == (0, expected)
    assert (said.count("Reusing "), said.count("Running ")) == (kept, runs - kept)
    assert 0 < kept < runs
    for name in drawn(tmp_path / "whole"):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_a_kept_run_is_reused_only_for_the_same_data_and_while_it_is_whole(tmp_path):
    def once(result, atoms=8, **changes):
        return Study(Samples(**LABELLED | changes), [], atoms, range(1), tmp_path).once(
            "a run", lambda: result
        )

    assert [once(0.5), once(0.25)] == [0.5, 0.5]
    (path,) = (tmp_path / "runs").iterdir()
    whole = path.read_text()
    for text in whole[:-3], whole.replace("0.5", "0.6"), "[]", "[" * 10**5:
        path.write_text(text)
        assert once(len(text)) == len(text)
    path.write_bytes((Path(__file__).parent / "run-format-1.json").read_bytes())
    assert once(None) == [[0.25, 0.125]]
    path.write_text('{"version": 2}')
    with pytest.raises(sl.FileError, match=r"version 2 .* Upgrade"):
        once(None)
    assert [
        once(1, atoms=9),
        once(2, test=PARTS["test"] / 2),
        once(3, test_labels=LABELS[:100]),
    ] == [1, 2, 3]


def test_the_circuit_is_drawn_from_photographs(command, tmp_path):
    Image.fromarray(scene()).save(tmp_path / "scene.jpg")
    status, out, _ = command("coders", "circuit", "scene.jpg", "--atoms", 8, "--output", "out")
    picofarads = [float(row["picofarads"]) for row in table(out)]
    assert (status, drawn(tmp_path / "out")) == (0, {"design.png", "circuit.png"})
    assert picofarads == sorted(set(picofarads), reverse=True)


@pytest.fixture
def quick_recoding(monkeypatch):
    monkeypatch.setattr("spikeloom_memristor._experiments.recoding._TRAINING_STEPS", 1000)


@pytest.mark.parametrize("form", ["plain", "turned", "transparent", "16 bits"])
def test_a_photograph_is_rebuilt_as_it_is_seen(command, tmp_path, quick_recoding, form):
    seen, exif = scene(), Image.Exif()
    stored = seen
    if form == "turned":
        stored, exif[0x0112] = np.rot90(seen), 6
    elif form == "transparent":
        stored = np.dstack([seen, np.full(seen.shape[:2], 255, np.uint8)])
        stored[:16], seen[:16] = 0, 255
    elif form == "16 bits":
        stored, seen = seen[..., 2].astype(np.uint16) * 257, seen[..., [2, 2, 2]]
    Image.fromarray(stored).save(tmp_path / "in.PNG", exif=exif)
    plot = ["--plot", "both.png"] * (form == "plain")
    status, out, _ = command("recode", "in.PNG", "--output", "out.png", "--atoms", 10, *plot)
    error = np.sqrt(np.mean((np.asarray(Image.open(tmp_path / "out.png")) / 255 - seen / 255) ** 2))
    assert status == 0
    assert error == pytest.approx(float(table(out)[0]["nrmse"]), abs=1e-3)
    assert error < 0.07
    assert ("both.png" in drawn(tmp_path)) == bool(plot)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("recode absent.png --output out.png", "Cannot read absent.png"),
        ("recode text.png --output out.png", "is not a picture"),
        ("recode black.png --output out.png", "blank"),
        ("recode in.png --output in.png", "would be overwritten"),
        ("recode in.png --output out.doc", "picture format"),
        ("recode in.png --output absent/out.png", "folder is missing"),
        ("recode in.png --output out.png --patch 0", "--patch must be"),
        ("coders training . --output out", "MNIST's four files"),
        ("coders training in.png --output in.png", "Cannot make in.png"),
        ("coders training in.png --output out --seeds 0", "--seeds must be"),
    ],
)
def test_a_mistake_in_a_command_is_short_and_writes_nothing(command, tmp_path, arguments, message):
    Image.fromarray(scene()).save(tmp_path / "in.png")
    Image.fromarray(0 * scene()).save(tmp_path / "black.png")
    (tmp_path / "text.png").write_text("no picture")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = command(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err
    assert len(err.splitlines()) <= 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_plugin_loads_without_its_heavy_dependencies(python):
    script = "import sys, spikeloom_memristor._plugin; print(*sys.modules)"
    assert not {"sklearn", "matplotlib", "PIL"} & set(python(script).split())


@pytest.mark.parametrize(("old", "new"), [(b"}", b"("), (b"<f8", b",f8"), (b"'shape'", b"[0,0,0]")])
def test_an_archive_with_a_broken_header_is_called_damaged(tmp_path, old, new):
    np.save(array := io.BytesIO(), np.ones((2, 2)))
    with zipfile.ZipFile(tmp_path / "data.npz", "w") as archive:
        for name in "train.npy", "test.npy":
            archive.writestr(name, array.getvalue().replace(old, new))
    with pytest.raises(sl.FileError, match="damaged"):
        run_experiment(tmp_path / "data.npz")


def test_digits_too_large_for_memory_are_refused_by_their_header(tmp_path):
    header = b"\0\0\x08\x03" + np.array([2**31, 1000, 1000], ">u4").tobytes()
    (tmp_path / "train-images-idx3-ubyte.gz").write_bytes(gzip.compress(header))
    with pytest.raises(sl.CapacityError, match="train-images"):
        run_experiment(tmp_path)
