"""Runs the SSLCA through frame after frame, with no reset between them."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.display import counted, with_prefix
from spikeloom_memristor._arrays.quantities import Floats, quantity
from spikeloom_memristor._coders.samples import batches

if TYPE_CHECKING:
    from spikeloom_memristor._coders.sslca import SSLCA

_FIRST_KEY = 2**61  # Above those of training and of `transform`.


class FrameStream:
    """What `SSLCA.stream` returns. Columns and row headers keep their charge from frame to frame.

    So frames may be too short for a spike each, and how they are cut into calls changes nothing.
    """

    def __init__(self, coder: SSLCA, frame_time: float | None = None) -> None:
        # Training gives a coder new hardware, and leaves this copy's alone.
        self._coder, hardware = copy.copy(coder), coder._hardware
        chosen = hardware.duration if frame_time is None else quantity(frame_time, "frame_time")
        self.frame_time = hardware.checked_duration(chosen)
        self.frames = 0
        """How many frames it has been fed."""
        self.energy = 0.0
        """An estimate of the joules that the crossbar has taken for them."""
        self._state = hardware.rest()

    def __repr__(self) -> str:
        return (
            f"<FrameStream: {counted(self.frames, 'frame')} of {with_prefix(self.frame_time, 's')}>"
        )

    @property
    def potentials(self) -> Floats:
        """The columns' voltages now."""
        return self._state[1 : 1 + self._coder.array_.shape[1]].copy()

    def feed(self, frames: ArrayLike) -> Floats:
        """Return a code for each row of `frames`: the spikes in its time, for each `fire_time`."""
        coder, codes = self._coder, []
        for batch in batches(coder._checked(frames), coder._scale):
            keys = _FIRST_KEY + self.frames + np.arange(len(batch))
            for code, energy in coder._hardware.run(
                batch, keys, self.frame_time, self._state, True
            ):
                codes.append(code)
                self.frames, self.energy = self.frames + 1, self.energy + energy
        return np.array(codes) * coder._scale
