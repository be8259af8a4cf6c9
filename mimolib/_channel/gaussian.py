"""The default fading generator: a Gaussian process with the Jakes spectrum.

Fading is band-limited, so it is drawn at four *knots* per Doppler cycle, whatever the sample rate.

1. A *segment* of knots is the inverse FFT of Gaussian noise with the Jakes spectrum. Segment s has
   a random stream of its own, so any part of the run can be made without the rest.
2. The tail of each segment is cross-faded into the head of the next, by a cosine and a sine, which
   keeps the power constant. Across a fade the ACF is at most 0.0014 off J₀ up to f_D τ = 10.
3. Each sample is a weighted sum of the four nearest knots. That leaves a ripple in the power below
   0.001.

Changing a constant here changes what every seed gives.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._capacity.equal_power import fill_capacity
from .._capacity.kernels import workspace
from .._checks import Complexes, Floats
from .._engine.blocks import aligned, flat
from .._engine.compile import kernel
from .._engine.lanes import LANES
from .._engine.memory import load, store
from .colouring import Colouring
from .interpolation import Clock, interpolate_capacity, interpolate_matrices, room_for_weights
from .segment import KNOTS_PER_CYCLE, SEGMENT, segment_filler
from .window import REACH

FADE = 384
MARGIN = 3 * REACH  # knots past the fade, for the window to read ahead
HOP = SEGMENT - FADE - MARGIN  # knots from one segment to the next

_RISE = np.sin(np.pi / 2 * (np.arange(FADE) + 0.5) / FADE)
_MOST_ENTRIES = 2**19  # of H, that the fallback to singular values holds at once


class GaussianFading:
    """One realisation of H(t), fixed by `key`."""

    def __init__(self, colouring: Colouring, doppler: float, key: list[int]) -> None:
        self.colouring, self.key = colouring, key
        self.step = KNOTS_PER_CYCLE * doppler
        direct = flat(colouring.line_of_sight)
        self.direct = direct if direct.any() else np.empty(0)

    def fill_matrices(self, start: int, out: Complexes) -> None:
        """Write H from sample `start` on into `out`."""
        room, block = room_for_weights(), self.colouring.workspace()[0]
        for knots, clock, part in self._parts(start, len(out)):
            interpolate_matrices(knots, clock, self.direct, room, block, flat(out[part]))

    def fill_trace(self, gain: float, start: int, out: Floats) -> None:
        """Write the capacity from sample `start` on into `out`."""
        block, gram = workspace(*self.colouring.shape)
        fixed = self.direct, room_for_weights(), block
        for knots, clock, part in self._parts(start, len(out)):
            if not interpolate_capacity(knots, clock, *fixed, gram, gain, out[part]):
                matrices = np.empty((part.stop - part.start, *self.colouring.shape), complex)
                interpolate_matrices(knots, clock, *fixed, flat(matrices))
                fill_capacity(matrices, gain, out[part])

    def _parts(self, start: int, n: int) -> Iterator[tuple[Floats, Clock, slice]]:
        """The knots behind each part of n samples from `start` on, and where in them it lies."""
        entries = math.prod(self.colouring.shape)
        now, later = aligned(2, math.ceil(2 * entries / LANES), SEGMENT, LANES)
        # Count time in whole ticks, so that it loses no digits however late the run begins.
        sample, knot = self.step.as_integer_ratio()
        hop, low, stop = HOP * knot, start, start + n
        indices = range(start * sample // hop, stop * sample // hop + 2)
        fill_segment = segment_filler(self.colouring, self.key, indices)
        fill_segment(indices[0], now)
        for index in indices:
            if low == stop:
                return
            first = -(-index * hop // sample) if index else 0
            end = min(stop, -(-(index + 1) * hop // sample)) if sample else stop
            # Time in a segment begins just past its head, so a short run needs no second one.
            offset = (first * sample - index * hop + (FADE + REACH) * knot) / knot
            if end < stop or offset + (end - 1 - first) * self.step >= HOP - MARGIN:
                fill_segment(index + 1, later)
                _cross_fade(now, later, _RISE)
            while low < end:
                high = min(end, low + _MOST_ENTRIES // entries)
                yield now, (offset, self.step, low - first), slice(low - start, high - start)
                low = high
            now, later = later, now


@kernel
def _cross_fade(now: Floats, later: Floats, rise: Floats) -> None:
    """Blend the head of `later` into the tail of `now`, and go on with `later` for MARGIN knots."""
    for strip in range(len(now)):
        for k in range(FADE + MARGIN):
            up, down = (rise[k], rise[FADE - 1 - k]) if k < FADE else (1.0, 0.0)
            tail, head = load(now, (strip, HOP + k)), load(later, (strip, k))
            store(now, (strip, HOP + k), down * tail + up * head)
