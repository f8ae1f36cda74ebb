"""Builds and installs the library once for a whole run."""

import fcntl
import itertools
import os
from pathlib import Path

import pytest

import spikeloom as sl
from cpp.tests.binding import Library
from cpp.tests.building import QUICK_BUILD, ROOT, cmake


@pytest.fixture(scope="session")
def prefix(program, tmp_path_factory) -> Path:
    """Where the shared library is installed."""
    program("cmake")
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent  # All workers share it.
    build, installed = folder / "cpp-build", folder / "cpp-installed"
    with (folder / "cpp.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not installed.exists():
            options = "-DBUILD_SHARED_LIBS=ON", "-DCMAKE_INSTALL_LIBDIR=lib", *QUICK_BUILD
            cmake("-S", ROOT / "cpp", "-B", build, *options)
            cmake("--build", build)
            cmake("--install", build, "--prefix", installed)
            build.rename(folder / "cpp-moved")  # The package must not lean on its build.
    return installed


@pytest.fixture(scope="session")
def library(prefix):
    return Library(prefix / "lib/libspikeloom.so")


@pytest.fixture(scope="session")
def load(library, tmp_path_factory):
    """Saves a circuit, and gives the library's machine for that file."""
    folder, numbers = tmp_path_factory.mktemp("circuits"), itertools.count()

    def saved_and_loaded(circuit, **options):
        sl.save(circuit, path := folder / f"{next(numbers)}.loom")
        return library.load(path, **options)

    return saved_and_loaded
