"""Builds a chip under Icarus or Verilator, and talks to the running simulation."""

import os
import shutil
import signal
import subprocess
import tempfile
import weakref
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import spikeloom as sl
from spikeloom_digital_rtl._sources import chip_sources, with_parameters

_HERE = Path(__file__).parent
_PACKAGES = {
    "icarus": {"iverilog": "iverilog", "vvp": "iverilog"},
    "verilator": {"verilator": "verilator", "make": "make", "g++": "g++"},
}
_ICARUS = "iverilog -g2005 -o chip.vvp"
_VERILATOR = "verilator --cc --exe --build -O3 -Wno-fatal --top-module driver -o chip -Mdir ."
_WAIT = b"f" + b"0" * 19 + b"\n"


class Build:
    """A compiled simulation, in a temporary folder that lasts as long as this does."""

    def __init__(self, simulator: str, parameters: dict[str, int]) -> None:
        clock = "clock.v" if simulator == "icarus" else "clock.cpp"
        sources = chip_sources(parameters) | {
            name: with_parameters((_HERE / name).read_text("utf-8"), parameters)
            for name in ("driver.v", clock)
        }
        try:
            folder = Path(tempfile.mkdtemp(prefix="spikeloom-"))
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            for name, text in sources.items():
                (folder / name).write_text(text, "utf-8")
        except OSError as error:
            raise sl.FileError(
                f"Cannot write the chip's Verilog to a temporary folder: {error.strerror}. "
                "Free some space, or set TMPDIR."
            ) from error
        _compile([*(_ICARUS if simulator == "icarus" else _VERILATOR).split(), *sources], folder)
        vvp = ["vvp", "-n", str(folder / "chip.vvp")]
        self.command = vvp if simulator == "icarus" else [str(folder / "chip")]


def _compile(command: list[str], folder: Path) -> None:
    """The compiler's own children and temporary files end with it, also after Ctrl-C."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "TMPDIR": str(folder)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        errors="replace",
        process_group=0,
    ) as compiler:
        try:
            complaints = compiler.communicate()[1].strip().splitlines()
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(compiler.pid, signal.SIGKILL)
            raise
    if compiler.returncode:
        raise sl.UnsupportedError(
            f"{command[0]} could not build the chip: {' '.join(complaints[-3:])} "
            "Check its installation and the free space, or use simulator=model."
        )


def build(simulator: str, parameters: dict[str, int]) -> Build:
    for program, package in _PACKAGES[simulator].items():
        if not shutil.which(program):
            raise sl.UnsupportedError(
                f"The simulator {simulator!r} needs the program {program}, which is not on the "
                f"PATH. Install it (on Debian or Ubuntu: apt install {package}), or use "
                "simulator=model."
            )
    return _remembered(simulator, tuple(parameters.items()))


@lru_cache(maxsize=8)
def _remembered(simulator: str, parameters: tuple[tuple[str, int], ...]) -> Build:
    return Build(simulator, dict(parameters))


class Simulation:
    """A running chip, whose memories begin cleared. It ends when this does."""

    def __init__(self, built: Build) -> None:
        # In a session of its own, it is not ended by a Ctrl-C that its user can recover from.
        self._process = subprocess.Popen(
            built.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        self.close = weakref.finalize(self, _end, self._process)
        self.ready = True

    def exchange(self, lines: bytes) -> list[int]:
        """Send commands and return what they give out. Pipes hold only a few thousand replies."""
        to_chip, from_chip = self._process.stdin, self._process.stdout
        if not (self.ready and to_chip and from_chip):
            raise sl.UnsupportedError(
                "The simulation was cut off within a tick. Reset the machine."
            )
        self.ready = False
        try:
            to_chip.write(lines + _WAIT)
            to_chip.flush()
            replies = [int(line, 16) for line in iter(from_chip.readline, b".\n")]
        except (OSError, ValueError) as error:
            raise sl.UnsupportedError(
                f"The Verilog simulator has failed ({error}). Reset the machine."
            ) from None
        self.ready = True
        return replies


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass
