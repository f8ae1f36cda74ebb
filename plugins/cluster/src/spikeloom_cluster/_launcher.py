"""What `mpiexec` tells a rank before MPI has started, and what one launcher cannot pass on."""

import codecs
import functools
import io
import os
import stat
import sys

import spikeloom as sl

# What launchers set: MPICH and its relatives, Open MPI, MVAPICH, and PMIx under Slurm.
_RANK_VARIABLES = ("PMI_RANK", "OMPI_COMM_WORLD_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK")
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE")
_GFORKER_VARIABLES = ("MPI_APPNUM", "MPI_UNIVERSE_SIZE", "PMI_DEBUG")


def rank() -> int | None:
    return _number(*_RANK_VARIABLES)


def size() -> int | None:
    return _number(*_SIZE_VARIABLES)


def is_in_reach() -> bool:
    """Whether this process has MPICH's line to the launcher, which a rank's own children lack."""
    line = _number("PMI_FD")
    try:
        return line is not None and stat.S_ISSOCK(os.fstat(line).st_mode)
    except OSError:
        return False


@functools.cache
def protect_output() -> None:
    """Print only ASCII under `mpiexec.gforker`.

    It takes any byte above 127 for a failed write, and closes that rank's pipe. The rest of the
    output is then lost, and the rank's next write fails.
    """
    if not (all(name in os.environ for name in _GFORKER_VARIABLES) and is_in_reach()):
        return
    codecs.register_error("spikeloom.result", _escaped_result)
    codecs.register_error("spikeloom.message", _escaped_message)
    for stream, errors in ((sys.__stdout__, "result"), (sys.__stderr__, "message")):
        if isinstance(stream, io.TextIOWrapper) and not stream.closed:
            stream.reconfigure(encoding="ascii", errors=f"spikeloom.{errors}")


def _escaped_result(error: UnicodeError) -> tuple[str | bytes, int]:
    _warn_of_escapes()
    return codecs.backslashreplace_errors(error)


def _escaped_message(error: UnicodeError) -> tuple[str | bytes, int]:
    text, end = codecs.backslashreplace_errors(error)
    return ("u" if text == r"\xb5" else text), end  # The micro sign of a cost.


@functools.cache
def _warn_of_escapes() -> None:
    sl.warn(
        "mpiexec.gforker passes on only ASCII, so other characters are printed as escapes such as "
        "\\xe9. Use mpiexec to keep them."
    )


def _number(*names: str) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)
