"""Cuts a run where a policy is due, or a sample that the backend cannot take by itself."""

import heapq
from collections.abc import Sequence

import numpy as np

from spikeloom.core.circuits.policies import Policy, timetable
from spikeloom.core.machines.inbox import Inbox
from spikeloom.core.spikes import Spikes
from spikeloom.core.targets.target import Backend, Job


def advance_in_stages(backend: Backend, job: Job, policies: Sequence[Policy]) -> Spikes:
    """Do what `backend.advance(job)` would if it knew of policies and probes."""
    end, probe = backend.tick + job.ticks, job.probe
    inbox, parts = Inbox(job.spikes, job.currents, end), []
    by_hand = probe.ticks if probe and not backend.probes else ()
    stops = heapq.merge(
        ((tick + 1, row) for row, tick in enumerate(by_hand)),
        timetable(policies, backend.tick, end),
        [(end, None)],
        key=lambda stop: stop[0],
    )
    for tick, due in stops:
        if tick > (now := backend.tick):
            spikes, currents = inbox.left_at(now).before(tick)
            stage = job._replace(
                ticks=tick - now,
                spikes=spikes,
                currents=currents,
                probe=probe._between(now, tick) if probe and backend.probes else None,
            )
            parts.append(backend.advance(stage))
            if backend.tick < tick:
                break
            if job.progress:
                job.progress(tick)
        if isinstance(due, Policy):
            backend.set(due.neurons, due.changes)
        elif probe and isinstance(due, int):
            potentials = backend.potentials()[probe.neurons] if len(probe.neurons) else ()
            weights = backend.weights()[probe.weights] if len(probe.weights) else ()
            probe.samples[due] = np.append(potentials, weights)
    return Spikes.joined(parts)
