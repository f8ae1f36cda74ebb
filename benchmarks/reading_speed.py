"""The reader's time for a page, its memory over many pages, and its throughput over MPI.

Usage: python -m benchmarks.reading_speed --knowledge KNOWLEDGE

It needs Debian's tesseract-ocr, and MPICH's mpiexec.gforker.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from itertools import cycle, islice
from pathlib import Path

from PIL import Image
from threadpoolctl import threadpool_limits

from benchmarks import report
from benchmarks.datasets import DATA
from benchmarks.options import add_names, positive
from benchmarks.page_scores import tesseract
from benchmarks.reading import DAMAGE
from spikeloom_cluster import Server, map_pipeline
from spikeloom_reader import Reader, make_pages

_RANK = """
import json, sys, time
from spikeloom_cluster import Plan
from spikeloom_reader import Reader

knowledge, plan, *pages = sys.argv[1:]
stream = Reader(knowledge).stream(pages, plan=Plan.load(plan))
if done := [(page.text, time.perf_counter()) for page in stream]:
    print(json.dumps(done))
"""


def write_pages(folder: Path, count: int, lines: int) -> list[Path]:
    text = "\n\n".join([(DATA / "corpus/test/ali-baba.txt").read_text("utf-8")] * 10)
    paths = [folder / f"{lines}-{number}.png" for number in range(count)]
    for path, page in zip(paths, make_pages(text, lines=lines, damage=DAMAGE), strict=False):
        page.image.save(path, compress_level=1)
    return paths


def processor_seconds(work: Callable[[], object]) -> float:
    before = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - before


def speed(reader: Reader, pages: list[Path]) -> dict[str, str]:
    reader.read(pages[0])
    ours = processor_seconds(lambda: reader.read(pages)) / len(pages)
    theirs = processor_seconds(lambda: [tesseract(Image.open(each)) for each in pages]) / len(pages)
    return {
        "processor seconds a page": f"{ours:.2f}",
        "the same for Tesseract": f"{theirs:.2f}",
        "ratio": f"{ours / theirs:.2f}",
    }


def memory(reader: Reader, pages: list[Path]) -> dict[str, str]:
    status, unit = Path("/proc/self/statm"), resource.getpagesize() / 1e6
    sizes = [int(status.read_text().split()[1]) * unit for _ in reader.stream(pages)]
    medians = {at: statistics.median(sizes[at : at + 20]) for at in range(0, len(sizes), 20)}
    return {f"resident MB, pages {at + 1}-{at + 20}": f"{mb:.0f}" for at, mb in medians.items()}


def throughput(
    reader: Reader, knowledge: str, samples: list[Path], count: int, cores: int
) -> dict[str, str]:
    """Time the steady state: a round of the samples at each end loads, fills and drains."""
    texts = [page.text for page in reader.read(samples)]
    stages = reader.profile(samples, repeats=1)
    plan = map_pipeline(stages, [Server("localhost", cores)], method="shared")
    plan.save(saved := samples[0].with_name("plan.json"))
    pages = list(islice(cycle(samples), count))
    launcher = ["mpiexec.gforker", "-n", str(plan.ranks), sys.executable, "-c", _RANK]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "UCX_TLS": "self,sm"}
    output = subprocess.check_output([*launcher, knowledge, saved, *pages], env=environment)
    read, times = zip(*json.loads(output), strict=True)
    first, last = len(samples), count - 3 * len(samples)
    measured, predicted = (last - first) / (times[last] - times[first]), plan.throughput or 0.0
    return {
        **{f"pages a second, {each.stage} alone": f"{each.rate:.3g}" for each in stages},
        "ranks": str(plan.ranks),
        "predicted pages a second": f"{predicted:.3f}",
        "measured pages a second": f"{measured:.3f}",
        "error": f"{predicted / measured - 1:+.1%}",
        "same text as one process": str(list(read) == list(islice(cycle(texts), count))),
    }


def main() -> None:
    parts = ("speed", "memory", "mpi")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--knowledge", required=True)
    parser.add_argument("--lines", type=positive(int), default=36, help="of a page; default: 36")
    parser.add_argument("--cores", type=positive(int), default=os.cpu_count())
    parser.add_argument(
        "--rounds",
        type=int,
        choices=range(5, 100),
        default=16,
        metavar="N",
        help="of three pages over MPI",
    )
    add_names(parser, "--parts", parts, parts)
    arguments = parser.parse_args()
    reader, figures = Reader(arguments.knowledge), dict[str, str]()
    with tempfile.TemporaryDirectory() as name, threadpool_limits(1):
        pages = write_pages(Path(name), 100 if "memory" in arguments.parts else 3, arguments.lines)
        if "speed" in arguments.parts:
            figures |= speed(reader, pages[:3])
        if "memory" in arguments.parts:
            figures |= memory(reader, pages)
        if "mpi" in arguments.parts:
            figures |= throughput(
                reader, arguments.knowledge, pages[:3], 3 * arguments.rounds, arguments.cores
            )
    print(report.markdown([{"figure": key, "value": value} for key, value in figures.items()], 1))
    report.save("reading-speed", figures)


if __name__ == "__main__":
    main()
