"""Where each instance may send, and which instances lie downstream of it."""

from spikeloom_cluster._mapping.plan import Plan
from spikeloom_cluster._pipeline.tasks import HEAD


class Routes:
    """The structure that scheduling goes by. The head comes before and after all stages."""

    def __init__(self, plan: Plan) -> None:
        self.layers = [*plan._layers, [HEAD]]
        self.workers = {at: each.workers for at, each in enumerate(plan.instances)} | {HEAD: 1}
        self._planned = {(link.source, link.consumer) for link in plan.links}
        self._next = {HEAD: self.layers[0]}
        self._reach = {HEAD: {HEAD}}
        for layer, following in zip(self.layers[-2::-1], self.layers[:0:-1], strict=True):
            for source in layer:
                self._next[source] = [
                    each
                    for each in following
                    if not plan.strict or each == HEAD or self.planned(source, each)
                ]
                if plan.strict:
                    self._reach[source] = {source}.union(
                        *map(self._reach.__getitem__, self._next[source])
                    )
        self._stage = {each: at for at, layer in enumerate(self.layers) for each in layer}
        self._strict = plan.strict

    def consumers(self, source: int) -> list[int]:
        return self._next[source]

    def planned(self, source: int, consumer: int) -> bool:
        return (source, consumer) in self._planned

    def leads(self, start: int, end: int) -> bool:
        """Whether a task at the instance `start` can get to `end`."""
        if self._strict:
            return end in self._reach[start]
        return start == end or self._stage[start] < self._stage[end]
