"""The largest tables, problems and plans that the mapper takes."""

from pathlib import Path

import spikeloom as sl
from spikeloom.arguments import positive_number, real_number
from spikeloom.files import checked_path
from spikeloom_cluster._text import PathLike

MAX_STAGES = 1000
MAX_OPTIONS = 200_000
MAX_INSTANCES = 20_000
_MAX_MIB = 8


def small_file(path: PathLike) -> str:
    """Return the name of a table or a plan, unless it is too large to be one."""
    name = str(checked_path(path))
    try:
        size = Path(name).stat().st_size
    except OSError:  # Whoever reads it says why.
        return name
    if size > _MAX_MIB * 2**20:
        raise sl.CapacityError(
            f"{name} is past the mapper's limit of {_MAX_MIB} MiB. Check that it is the right file."
        )
    return name


def checked_rate(value: object, what: str) -> float:
    """Sums and ratios of rates within these bounds cannot overflow."""
    return real_number(positive_number(value, what), what, 1e-30, 1e30)


def require_few_stages(count: int) -> None:
    if count > MAX_STAGES:
        raise sl.CapacityError(
            f"There are {count:,} stages, past the limit of {MAX_STAGES:,}. Join some of them."
        )
