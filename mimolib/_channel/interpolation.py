"""Samples between the knots of a segment, each a weighted sum of the four nearest."""

import numpy as np

from .._checks import Floats
from .._engine.blocks import aligned
from .._engine.compile import helper, outline
from .._engine.lanes import HALF, LANES
from .._engine.memory import load, load_half, peek, store
from .window import REACH, window

# (offset, step, first): sample i of the output lies offset + (first + i) step knots in.
Clock = tuple[float, float, int]

_LANE_NUMBERS = np.arange(float(HALF))


def room_for_weights() -> Floats:
    """Scratch space for half a block, at the largest step: two knots a sample."""
    return aligned(2 * REACH + 2 * HALF, HALF)


@helper
def _weights(clock: Clock, low: int, n: int, weights: Floats) -> tuple[int, int]:
    """The first knot that `HALF` samples need, and how many. Their weights go in `weights`.

    A knot out of a sample's reach adds an exact 0, so the sample is the same in any lane.
    """
    offset, step, first = clock
    position = offset + (load_half(_LANE_NUMBERS, 0) + (first + low)) * step
    store(weights, 0, position)
    last = HALF - 1 if low + HALF <= n else n - 1 - low
    knot = int(peek(weights, 0)) + 1 - REACH
    taps = int(peek(weights, last)) + 1 + REACH - knot
    x = (position - knot) / REACH
    for tap in range(taps):
        store(weights, tap * HALF, window(x))
        x -= 1 / REACH
    return knot, taps


@helper
def _half_block(
    knots: Floats, knot: int, taps: int, weights: Floats, block: Floats, lane: int
) -> None:
    """The weighted sums, from `lane` on. Each weight is loaded once for four floats of H."""
    for strip in range(len(knots)):
        columns = min(LANES, block.size // LANES - strip * LANES)
        for column in range(0, columns, 4):
            at = (strip * knots.shape[1] + knot) * LANES + column
            weight = load_half(weights, 0)
            a = weight * peek(knots, at)
            b = weight * peek(knots, at + 1)
            c = weight * peek(knots, at + 2)
            d = weight * peek(knots, at + 3)
            for tap in range(1, taps):
                weight, row = load_half(weights, tap * HALF), at + tap * LANES
                a += weight * peek(knots, row)
                b += weight * peek(knots, row + 1)
                c += weight * peek(knots, row + 2)
                d += weight * peek(knots, row + 3)
            to = (strip * LANES + column) * LANES + lane
            store(block, to, a)
            store(block, to + LANES, b)
            if column + 2 < columns:
                store(block, to + 2 * LANES, c)
                store(block, to + 3 * LANES, d)


@outline
def interpolate_block(
    knots: Floats, clock: Clock, low: int, n: int, direct: Floats, weights: Floats, block: Floats
) -> None:
    """H for the samples from `low` on, with the line of sight in `direct`, if that is not empty."""
    for lane in range(0, LANES, HALF):
        # Spare lanes at the end of the output need only be finite.
        knot, taps = _weights(clock, low + lane if low + lane < n else low, n, weights)
        _half_block(knots, knot, taps, weights, block, lane)
    for entry in range(direct.size):
        at = entry * LANES
        store(block, at, load(block, at) + peek(direct, entry))
