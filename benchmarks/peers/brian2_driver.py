"""Runs Brian2's compiled projects, and keeps them so that each is compiled only once."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zlib
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks.cases import Case
from benchmarks.network import Network
from benchmarks.peers.protocol import Build, Lap, serve


class Brian2:
    def __init__(self, case: Case, tuned: bool) -> None:
        network = case.generate()
        self._monitors = [
            f"{name}{index}"
            for index, part in enumerate(network.parts)
            for name in (["sources", "part"] if part.sources else ["part"])
        ]
        self._project = Path("build", "brian2" if tuned else "brian2-untuned", str(case))
        self.build = Build(version("brian2"), self._compile(network, tuned))

    def lap(self) -> Lap:
        """Run the program. It times its own loop, in CPU seconds, without loading and saving."""
        with tempfile.TemporaryDirectory() as folder:
            command = ["./main", "--results_dir", folder + os.sep]
            subprocess.run(command, cwd=self._project, stdout=subprocess.DEVNULL, check=True)
            results = Path(folder)
            seconds = float((results / "last_run_info.txt").read_text().split()[0])
            files = [next(results.glob(f"_array_{name}_count_*")) for name in self._monitors]
            return Lap.of(seconds, np.concatenate([np.fromfile(f, np.int32) for f in files]))

    def _compile(self, network: Network, tuned: bool) -> float:
        """Bring the project up to date, and return the seconds that compiling it took."""
        model = Path(__file__).with_name("brian2_model.py").read_bytes()
        key = [version("brian2"), zlib.crc32(model), network.checksum()]
        stamp = self._project / "stamp.json"
        if not stamp.exists() or json.loads(stamp.read_text())["key"] != key:
            # Importing Brian2 takes longer than most runs.
            from benchmarks.peers.brian2_model import compile_project

            shutil.rmtree(self._project, ignore_errors=True)
            start = time.perf_counter()
            compile_project(network, self._project, tuned)
            stamp.write_text(json.dumps({"key": key, "seconds": time.perf_counter() - start}))
        return float(json.loads(stamp.read_text())["seconds"])


if __name__ == "__main__":
    serve(lambda case: Brian2(case, tuned="--untuned" not in sys.argv))
