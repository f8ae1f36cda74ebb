"""Time `spikeloom learn` on a tenth of the books and on all, then loading and completing.

python -m benchmarks.sentence_speed
"""

import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import report
from benchmarks.clauses import BOOKS
from benchmarks.datasets import DATA
from spikeloom_inference import Knowledge


def timed(name: str, *arguments: object) -> dict[str, str]:
    """Run a command of spikeloom in a process of its own."""
    report.progress(name)
    began = time.perf_counter()
    command = [sys.executable, "-m", "spikeloom", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{name} failed.")
    return {
        "Work": name,
        "CPU s": report.figure(used.ru_utime + used.ru_stime),
        "Wall s": report.figure(time.perf_counter() - began),
        "Peak MB": f"{used.ru_maxrss / 1024:,.0f}",
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        tenth, knowledge = Path(folder, "tenth.txt"), Path(folder, "knowledge")
        books = (gzip.decompress(book.read_bytes()).decode() for book in BOOKS)
        tenth.write_text("\n\n".join(text[: len(text) // 10] for text in books), "utf-8")
        complete = "complete", DATA / "sentences/candidates.txt", "--knowledge", knowledge
        rows = [
            timed("Learn a tenth of each book", "learn", tenth, "--output", knowledge),
            timed("Learn all the books", "learn", *BOOKS, "--output", knowledge),
            timed("Complete 200 clauses in spikes", *complete),
            timed("Complete them by plain recall", *complete, "--method", "recall"),
        ]
        began = time.process_time()
        Knowledge.load(knowledge)
        work = f"Load the knowledge, {knowledge.stat().st_size / 1e6:.0f} MB"
        rows.append({"Work": work, "CPU s": report.figure(time.process_time() - began)})
    print(report.markdown(rows, labels=1))
    report.save("sentence-speed", {"rows": rows})


if __name__ == "__main__":
    main()
