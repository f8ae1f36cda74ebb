"""Every command meets a full disk, a closed pipe and Ctrl-C, and leaves its folder as it was."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import spikeloom as sl
from spikeloom_cluster import sweep
from spikeloom_inference import Knowledge
from spikeloom_reader import Reader, make_pages

COMMANDS = [
    "check net.loom",
    "coders circuit patches.npz --output pictures --atoms 4",
    "compare net.loom --target reference --plot old.png",
    "compile net.loom --output built --ticks 9 --spikes in.csv",
    "complete sentences.txt --knowledge knowledge",
    "convert net.loom old.graphml",
    "demo --plot old.png",
    "learn book.txt --output knowledge",
    "map stages.csv servers.csv --output old.json",
    "paths edges.csv --source a",
    "plugins",
    "profile study.py:pipeline a --repeats 1",
    "read page.png --knowledge knowledge --method recall",
    "recode photograph.png --output old.png --atoms 4",
    "run net.loom --ticks 9 --spikes in.csv --snapshot old.snap",
    "runs",
    "sweep study.py:trial --grid size=1,2 --workers 1",
    "truenorth simulate chip/input.json chip/config.json --ticks 9",
    "view net.loom --output old.html",
]
BOOK = "The cat sat on the mat. The boy put on his hat. " * 9
TEXTS = {
    "book.txt": BOOK,
    "edges.csv": "a,b,2\n",
    "in.csv": "tick,neuron\n1,0\n",
    "sentences.txt": "the {cat,hat} sat\n",
    "servers.csv": "name,threads\nash,2\n",
    "stages.csv": "stage,rate\ncut,3\n",
    "study.py": "from spikeloom_cluster import Pipeline, Stage\n"
    "pipeline = Pipeline(Stage(str.title))\n"
    "def trial(size): return size\n",
    **{f"old.{suffix}": "the user's own" for suffix in ("graphml", "html", "json", "png", "snap")},
}
# Ctrl-C comes at the worst moment: as a finished file is put in place, or with the first result.
DRIVER = """
import os, resource, signal, sys
from spikeloom.cli._main import main
mishap, folder = sys.argv.pop(1), os.getcwd()
if mishap == "full disk":
    resource.setrlimit(resource.RLIMIT_FSIZE, (40, 40))
if mishap == "ctrl-c":
    def interrupt(*_):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)
    def watch(event, arguments):
        if event == "os.rename" and os.path.abspath(arguments[1]).startswith(folder):
            interrupt()
    pressed, sys.stdout.write = [], interrupt
    sys.addaudithook(watch)
sys.exit(main())
"""


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("inputs"), np.random.default_rng(0)
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2), weight=2)
    sl.save(circuit, folder / "net.loom")
    sl.compile(circuit, "truenorth").export(folder / "chip", ticks=5, spikes=([1], [0]))
    Knowledge.from_text(BOOK).save(folder / "knowledge")
    np.savez(folder / "patches.npz", train=rng.random((40, 16)), test=rng.random((8, 16)))
    Image.fromarray(rng.integers(0, 256, (32, 32, 3), np.uint8)).save(folder / "photograph.png")
    next(make_pages("The cat sat.", size=24)).image.save(folder / "page.png")
    sweep(dict, {"size": 1}, folder=folder / "runs", workers=1)
    return folder


def contents(folder):
    """A sweep keeps each result as it arrives, and its own tests cut it short."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if "runs" not in path.parts}


def meet(mishap, line, inputs, folder, stdout):
    shutil.copytree(inputs, folder)
    if line.startswith("read"):
        Reader(Knowledge.load(folder / "knowledge")).read([folder / "page.png"])  # Trains, once.
    before = contents(folder)
    done = subprocess.run(
        [sys.executable, "-B", "-c", DRIVER, mishap, *line.split()],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        cwd=folder,
        timeout=200,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert "Exception ignored" not in done.stderr, done.stderr
    assert not list(folder.rglob("." + "[0-9a-f]" * 12 + "*")), "A temporary file is left."
    return done, before, contents(folder)


each_command = pytest.mark.parametrize("line", COMMANDS, ids=lambda line: line.split()[0])


def test_no_command_is_left_out():
    assert {line.split()[0] for line in COMMANDS} == set(sl.installed().commands)


@each_command
def test_a_full_disk_is_an_error_that_changes_no_file(line, inputs, tmp_path):
    with Path("/dev/full").open("w") as full:
        done, before, after = meet("full disk", line, inputs, tmp_path / "work", full)
    assert (done.returncode, after) == (2, before)
    assert "space" in done.stderr.splitlines()[-1]


@each_command
def test_a_closed_pipe_ends_quietly(line, inputs, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed:
        done, *_ = meet("closed pipe", line, inputs, tmp_path / "work", closed)
    assert done.returncode in (0, 141), done.stderr


@each_command
def test_ctrl_c_changes_no_file(line, inputs, tmp_path):
    done, before, after = meet("ctrl-c", line, inputs, tmp_path / "work", subprocess.DEVNULL)
    assert (done.returncode, after) == (130, before)


def test_ctrl_c_while_the_program_loads_gives_no_traceback():
    script = """
import signal, sys
from _spikeloom_start import main
sys.addaudithook(lambda event, what: what[:1] == ("numpy",) and signal.raise_signal(signal.SIGINT))
main()
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=root)
    assert (done.returncode, done.stderr) == (-signal.SIGINT, b"")
