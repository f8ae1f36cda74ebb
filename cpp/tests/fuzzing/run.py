"""Runs mutated files under AddressSanitizer and UndefinedBehaviorSanitizer.

Usage: python -m cpp.tests.fuzzing.run --files 20000
"""

import argparse
import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

from cpp.tests.binding import STATUSES
from cpp.tests.building import QUICK_BUILD, ROOT, cmake
from cpp.tests.fuzzing.mutations import mutants

_FLAGS = "-g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"


def fuzz(folder, files, seed):
    library_flags = f"-DCMAKE_CXX_FLAGS=-Og {_FLAGS} -D_GLIBCXX_ASSERTIONS"
    flags = *QUICK_BUILD, library_flags, f"-DCMAKE_C_FLAGS={_FLAGS}"
    cmake("-S", Path(__file__).parent, "-B", folder, *flags)
    cmake("--build", folder)
    outcomes, environment = Counter(), {**os.environ, "SPIKELOOM_MEMORY": str(10**8)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([folder / "try_files"], env=environment, **pipes) as driver:
        for number, mutant in enumerate(mutants(files, seed=seed), 1):
            driver.stdin.write(len(mutant).to_bytes(8, sys.byteorder) + mutant)
            driver.stdin.flush()
            if not (line := driver.stdout.readline()).endswith(b"\n"):
                (folder / "crash.loom").write_bytes(mutant)
                sys.exit(f"File {number} crashed. It is {folder / 'crash.loom'}.")
            loading, *running = (STATUSES[int(status)] for status in line.split())
            outcomes.update([f"load: {loading}", *(f"run: {status}" for status in running)])
            if number % 1000 == 0:
                print(f"{number:,} of {files:,} files", file=sys.stderr)
    for outcome, count in sorted(outcomes.items()):
        print(f"{outcome}: {count:,}")
    return driver.returncode  # Leaks show here.


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--build", type=Path, default=ROOT / "build/fuzzing")
    options = parser.parse_args()
    sys.exit(fuzz(options.build, options.files, options.seed))
