"""A plan: the instances of each stage, where they run, and how they are linked."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import spikeloom as sl
from spikeloom.arguments import flag, positive_number, whole_number
from spikeloom.display import counted, html_table, text_table
from spikeloom.files import StoredFormat, replacing
from spikeloom_cluster._mapping.limits import (
    checked_rate,
    require_few_stages,
    small_file,
)
from spikeloom_cluster._mapping.topology import Link, Tree, split_links
from spikeloom_cluster._text import PathLike, checked_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMAT = StoredFormat("spikeloom plan", 1, "Make one with 'spikeloom map'.")
_HOST_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]*")


@dataclass(frozen=True)
class Instance:
    """One running copy of a stage, in which `workers` threads call the function of `variant`.

    `rate` is the items a second that it is expected to manage, and `accelerators` are the numbers
    of its server's cards that are its own.
    """

    stage: str
    _: KW_ONLY
    server: str = "localhost"
    variant: str = ""
    workers: int = 1
    rate: float | None = None
    accelerators: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        checked_text(self.stage, "An instance's stage")
        checked_text(self.server, "An instance's server")
        checked_text(self.variant, "An instance's variant", empty=True)
        object.__setattr__(self, "workers", whole_number(self.workers, "workers", 1, 1024))
        if self.rate is not None:
            object.__setattr__(self, "rate", checked_rate(self.rate, "rate"))
        if not isinstance(self.accelerators, Iterable):
            raise sl.InputError("An instance's accelerators must be a list of its cards' numbers.")
        cards = tuple(whole_number(each, "An accelerator") for each in self.accelerators)
        object.__setattr__(self, "accelerators", cards)

    @property
    def _label(self) -> str:
        return f"{self.stage} ({self.variant})" if self.variant else self.stage


class Plan:
    """Instances, given stage by stage. The mapper makes one, or you can.

    Tasks prefer the plan's `links`, and take another way where those are busy. A `strict` plan
    has the dissertation's tree of links, and tasks keep to it. `bound`, where known, is a
    throughput that no plan for the same servers can pass.

    >>> Plan([Instance("cut", rate=9), Instance("match", rate=5), Instance("match", rate=2)])
    <Plan: 3 instances of 2 stages on 1 server, 7 items a second>
    """

    def __init__(
        self, instances: Iterable[Instance], *, strict: bool = False, bound: float | None = None
    ) -> None:
        self.instances = tuple(instances) if isinstance(instances, Iterable) else ()
        if not self.instances or not all(isinstance(each, Instance) for each in self.instances):
            raise sl.InputError("A plan needs a list of Instances, at least one for each stage.")
        self.strict = flag(strict, "strict")
        self.bound = None if bound is None else positive_number(bound, "bound")
        self.stages = tuple(dict.fromkeys(each.stage for each in self.instances))
        require_few_stages(len(self.stages))
        self._layers = [
            [at for at, each in enumerate(self.instances) if each.stage == stage]
            for stage in self.stages
        ]

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The slack-based topology: `(source, consumer, rate)`, by places in `instances`."""
        rates = [each.rate or 1.0 for each in self.instances]
        return tuple(
            Tree(self._layers, rates).links() if self.strict else split_links(self._layers, rates)
        )

    @property
    def throughput(self) -> float | None:
        """The predicted items a second, or None unless every instance has a rate."""
        if not all(each.rate for each in self.instances):
            return None
        if self.strict and len(self._layers) > 1:
            first = set(self._layers[0])
            return sum(link.rate for link in self.links if link.source in first)
        return min(self._stage_rates.values())

    @property
    def _stage_rates(self) -> dict[str, float]:
        """The items a second that the instances of each stage could manage together."""
        return {
            stage: sum(self.instances[at].rate or 0.0 for at in layer)
            for stage, layer in zip(self.stages, self._layers, strict=True)
        }

    @property
    def ranks(self) -> int:
        """The number for `mpiexec -n`: one for each instance, and rank 0 to feed and gather."""
        return len(self.instances) + 1

    @cached_property
    def _instance_ranks(self) -> tuple[int, ...]:
        """The rank of each instance. Those of one server are consecutive."""
        servers = {name: at for at, name in enumerate(self._servers)}
        order = sorted(range(self.ranks - 1), key=lambda at: servers[self.instances[at].server])
        ranks = {at: rank for rank, at in enumerate(order, 1)}
        return tuple(ranks[at] for at in range(self.ranks - 1))

    @property
    def _servers(self) -> list[str]:
        return list(dict.fromkeys(each.server for each in self.instances))

    def __repr__(self) -> str:
        return f"<Plan: {self._summary()}>"

    def __str__(self) -> str:
        return f"{self._summary()}\n{text_table(self._rows(), left=3)}"

    def _repr_html_(self) -> str:
        return html_table(self._summary(), self._rows())

    def _rows(self) -> Sequence[Sequence[str]]:
        return [("rank", "stage", "server", "workers", "rate")] + [
            (str(rank), e._label, e.server, str(e.workers), f"{e.rate:.4g}" if e.rate else "")
            for rank, e in zip(self._instance_ranks, self.instances, strict=True)
        ]

    def _summary(self) -> str:
        counts = {"instance": self.instances, "stage": self.stages, "server": self._servers}
        words = [counted(len(each), name) for name, each in counts.items()]
        speed = f", {self.throughput:.4g} items a second" if self.throughput else ""
        return "{} of {} on {}".format(*words) + speed

    def write_hostfile(self, path: PathLike) -> None:
        """Write the server of each rank on a line, for `mpiexec`."""
        placed = sorted(zip(self._instance_ranks, (e.server for e in self.instances), strict=True))
        hosts = [placed[0][1], *(server for _, server in placed)]
        for host in hosts:
            if not _HOST_NAME.fullmatch(host):
                raise sl.InputError(
                    f"The server {host!r} cannot stand in a host file. Give it its host name, "
                    "of letters, digits, dots and hyphens."
                )
        with replacing(path) as temporary:
            temporary.write_text("".join(f"{host}\n" for host in hosts))

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw the topology, save it if there is a `path`, and return the figure."""
        from spikeloom_cluster._mapping.picture import plot

        return plot(self, path)

    def save(self, path: PathLike) -> None:
        """Write the plan as JSON."""
        fields = {"strict": self.strict, "bound": self.bound, "instances": self.instances}
        _FORMAT.write(path, fields)

    @classmethod
    def load(cls, path: PathLike) -> Plan:
        """Read what `save` wrote."""
        with _FORMAT.reading(small_file(path)) as (fields, _):
            instances = [Instance(**each) for each in fields["instances"]]
            return cls(instances, strict=fields["strict"], bound=fields["bound"])
