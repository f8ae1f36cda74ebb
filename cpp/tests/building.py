"""Runs CMake for the tests."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
WARNINGS = "-Wall -Wextra -Wpedantic -Werror"
# One translation unit beside the engine, lightly optimised, takes a fraction of a release's time.
QUICK_BUILD = (
    "-DCMAKE_BUILD_TYPE=Quick",
    "-DCMAKE_UNITY_BUILD=ON",
    "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0",
    f"-DCMAKE_CXX_FLAGS=-O1 {WARNINGS}",
)


def cmake(*arguments):
    done = subprocess.run(["cmake", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
