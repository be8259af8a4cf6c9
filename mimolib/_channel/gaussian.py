"""The default fading generator: a Gaussian process with the Jakes spectrum.

Fading is band-limited, so it is drawn at four *knots* per Doppler cycle, whatever the sample rate.

1. A *segment* of knots is the inverse FFT of Gaussian noise with the Jakes spectrum. Segment s has
   a random stream of its own, so any part of the run can be made without the rest.
2. The tail of each segment is cross-faded into the head of the next, by a cosine and a sine, which
   keeps the power constant. Across a fade the ACF is at most 0.0014 off J₀ up to f_D τ = 10.
3. A quintic B-spline through the knots gives the samples. Its images leave a ripple in the power
   below 0.001.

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
from .segment import KNOTS_PER_CYCLE, SEGMENT, TAPS, segment_filler
from .spline import Clock, spline_capacity, spline_matrices

FADE = 384
HOP = SEGMENT - FADE - TAPS  # knots from one segment to the next; the spline reads TAPS ahead

_RISE = np.sin(np.pi / 2 * (np.arange(FADE) + 0.5) / FADE)
_MOST_ENTRIES = 2**19  # of H, that the fallback to singular values holds at once


class GaussianFading:
    """One realisation of H(t), fixed by `key`."""

    def __init__(self, colouring: Colouring, doppler: float, key: list[int]) -> None:
        self.colouring, self.key = colouring, key
        self.step = KNOTS_PER_CYCLE * doppler

    def fill_matrices(self, start: int, out: Complexes) -> None:
        """Write H from sample `start` on into `out`."""
        room, block = _room(), self.colouring.workspace()[0]
        for knots, clock, part in self._parts(start, len(out)):
            spline_matrices(knots, clock, room, block, flat(out[part]))

    def fill_trace(self, gain: float, start: int, out: Floats) -> None:
        """Write the capacity from sample `start` on into `out`."""
        room = _room()
        block, gram = workspace(*self.colouring.shape)
        for knots, clock, part in self._parts(start, len(out)):
            if not spline_capacity(knots, clock, room, block, gram, gain, out[part]):
                matrices = np.empty((part.stop - part.start, *self.colouring.shape), complex)
                spline_matrices(knots, clock, room, block, flat(matrices))
                fill_capacity(matrices, gain, out[part])

    def _parts(self, start: int, n: int) -> Iterator[tuple[Floats, Clock, slice]]:
        """The knots behind each part of n samples from `start` on, and where in them it lies."""
        direct = flat(self.colouring.line_of_sight)
        entries = direct.size // 2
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
            offset = (first * sample - index * hop + FADE * knot) / knot
            if end < stop or offset + (end - 1 - first) * self.step >= HOP - TAPS:
                fill_segment(index + 1, later)
                _cross_fade(now, later, _RISE)
            if direct.any():  # the spline's weights add up to 1, so it passes a constant on
                now += np.resize(direct, (len(now), 1, LANES))
            while low < end:
                high = min(end, low + _MOST_ENTRIES // entries)
                yield now, (offset, self.step, low - first), slice(low - start, high - start)
                low = high
            now, later = later, now


def _room() -> Floats:
    """Scratch space for the spline's weights, at the largest step: two knots a sample."""
    return aligned(TAPS + 2 * LANES, LANES)


@kernel
def _cross_fade(now: Floats, later: Floats, rise: Floats) -> None:
    """Blend the head of `later` into the tail of `now`, and go on with `later` for TAPS knots."""
    for strip in range(len(now)):
        for k in range(FADE + TAPS):
            up, down = (rise[k], rise[FADE - 1 - k]) if k < FADE else (1.0, 0.0)
            tail, head = load(now, (strip, HOP + k)), load(later, (strip, k))
            store(now, (strip, HOP + k), down * tail + up * head)
