"""Outside CMake projects that use the library."""

import re
import runpy
import shutil
import subprocess
import sys

import networkx as nx
import pytest

import spikeloom as sl
from cpp.tests.building import ROOT, WARNINGS, cmake
from cpp.tests.samples import echo, paths

EXAMPLE = ROOT / "examples/cpp_paths"


def built(source, folder, prefix):
    """Build a copy, far from this repository."""
    shutil.copytree(source, folder / "source")
    flags = f"-DCMAKE_C_FLAGS={WARNINGS}", f"-DCMAKE_CXX_FLAGS={WARNINGS} -Wshadow"
    cmake("-S", folder / "source", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}", *flags)
    cmake("--build", folder)
    return folder


def run(*command, **options):
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=120, **options
    )


def test_the_example_finds_dijkstras_paths_without_python(prefix, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["save_paths.py", file := str(tmp_path / "paths.loom")])
    runpy.run_path(str(EXAMPLE / "save_paths.py"), run_name="__main__")
    example, graph = built(EXAMPLE, tmp_path, prefix) / "paths", nx.les_miserables_graph()
    done = run(example, file, list(graph).index("Valjean"), env={})
    distances = nx.single_source_dijkstra_path_length(graph, "Valjean")
    rows = [f"{number},{distances[node]}" for number, node in enumerate(graph)]
    assert (done.returncode, done.stdout.split()) == (0, ["node,distance", *rows])
    assert "python" not in re.sub(r"=>.*", "", run("ldd", example).stdout).lower()
    done = run(example, file, 77)
    assert (done.returncode, done.stdout) == (2, "")
    assert "cannot carry 77: it carries whole numbers from 0 to 76" in done.stderr


@pytest.fixture(scope="module")
def consumers(prefix, tmp_path_factory):
    folder = built(ROOT / "cpp/tests/consumers", tmp_path_factory.mktemp("consumers"), prefix)
    sl.save(paths(), folder / "paths.loom")
    codings = sl.Binary(low=-400, high=400, resolution=0.5, shape=3), sl.Raster(shape=2)
    sl.save(echo(*codings), folder / "echo.loom")
    restless = sl.Circuit()
    restless.add("lif", 2, bias=[2, 0], potential=[0, 2.0**-1040], decay=0.5)
    sl.save(restless, folder / "restless.loom")
    return folder


@pytest.mark.parametrize("name", ["from_c", "from_cpp"])
def test_each_header_serves_its_language(consumers, name):
    done = run(consumers / name, cwd=consumers)
    assert (done.returncode, done.stdout, done.stderr) == (0, "passed\n", "")


def test_every_name_in_the_headers_is_among_the_promises():
    """`consumers` compiles promised.cpp, which fails if one of them changes."""
    c, cpp = ((ROOT / f"cpp/include/spikeloom.{end}").read_text() for end in ("h", "hpp"))
    names = {*re.findall(r"(?i)\bspikeloom_\w+", c)} - {"SPIKELOOM_H"}
    public = re.sub(r"(?s)namespace detail \{.*?// namespace detail|private:.*?\n\};", "", cpp)
    names |= {*re.findall(r"(?m)^(?:class|struct|using) (\w+)", public)}
    names |= {*re.findall(r"(?m)^(?:    )?\w[\w:<> ]* (\w+)\(.*[{,}]$", public)}
    promised = re.findall(r"\w+", (ROOT / "cpp/tests/consumers/promised.cpp").read_text())
    assert {"spikeloom_run", "Options", "from_bytes", "scalar", "run"} <= names
    assert names - set(promised) == set()


def test_the_shared_library_keeps_its_name(prefix):
    assert (prefix / "lib/libspikeloom.so.0").exists()


def test_it_can_be_a_subdirectory_and_leaves_its_parent_alone(program, tmp_path):
    """This stops short of compiling the library a second time."""
    program("cmake")
    cmake("-S", ROOT / "cpp/tests/fuzzing", "-B", tmp_path, "-G", "Unix Makefiles")
    cmake("--build", tmp_path, "--target", "try_files.o")
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (tmp_path / "CMakeCache.txt").read_text()
    cmake("--install", tmp_path, "--prefix", tmp_path / "installed")
    assert not (tmp_path / "installed").exists()


def test_its_version_is_pythons():
    version = re.search(r'^version = "(.*)"', (ROOT / "pyproject.toml").read_text(), re.M)[1]
    assert f"project(spikeloom VERSION {version} " in (ROOT / "cpp/CMakeLists.txt").read_text()
