"""Samples between the knots of a segment, by a quintic B-spline, `LANES` samples at a time."""

from typing import Any

import numpy as np

from .._capacity.kernels import block_capacity
from .._checks import Floats
from .._engine.blocks import scatter
from .._engine.compile import helper, kernel
from .._engine.lanes import LANES, fill, floor, if_at_most
from .._engine.memory import load, load_four, peek, store
from .segment import SEGMENT, TAPS

# (offset, step, first): sample i of the output lies offset + (first + i) step knots in.
Clock = tuple[float, float, int]

_LANE_NUMBERS = np.arange(float(LANES))


@helper
def _half_of_spline(x: Any) -> tuple[Any, Any, Any]:
    """The weights of the three knots after a point that is x past the last knot."""
    far = (x * x) * (x * x) * (x * (1 / 120))
    middle = 1 / 120 + x * (1 / 24 + x * (1 / 12 + x * (1 / 12 + x * (1 / 24 - x * (1 / 24)))))
    near = 13 / 60 + x * (5 / 12 + x * (1 / 6 - x * (1 / 6 + x * (1 / 6 - x * (1 / 12)))))
    return near, middle, far


@helper
def _weights(clock: Clock, low: int, n: int, weights: Floats) -> tuple[Any, Any]:
    """The first knot that a block needs, and how many. Their weights go in `weights`."""
    offset, step, first = clock
    for lane in range(0, LANES, 4):
        position = offset + (load_four(_LANE_NUMBERS, (lane,)) + (first + low)) * step
        below = floor(position)
        store(weights, (0, TAPS * LANES + lane), below)
        x = position - below
        after, before = _half_of_spline(x), _half_of_spline(1.0 - x)
        for tap in range(3):
            store(weights, (0, (3 + tap) * LANES + lane), after[tap])
            store(weights, (0, (2 - tap) * LANES + lane), before[tap])
    below, last = load(weights, (TAPS,)), LANES - 1 if low + LANES <= n else n - 1 - low
    knot = np.int64(peek(weights, (TAPS, 0)))
    shifts = np.int64(peek(weights, (TAPS, last))) - knot
    # Later lanes may begin at later knots. For each knot that they are ahead, they move down a row.
    # Multiplying by 0 or 1 is exact, and a choice here would become a masked store, which is slow.
    for shift in range(shifts):
        ahead, moved = if_at_most(below, knot + shift, 0.0, 1.0), fill(0.0)
        for row in range(TAPS):
            weight = load(weights, (0, (shift + row) * LANES))
            store(weights, (0, (shift + row) * LANES), (weight - ahead * weight) + moved)
            moved = ahead * weight
        store(weights, (shift + TAPS,), moved)
    return knot, shifts + TAPS


@helper
def _block(knots: Floats, knot: int, taps: int, weights: Floats, block: Floats) -> None:
    """Each entry of H, as a weighted sum of its knots."""
    for entry in range(0, block.size // LANES, 2):
        at = (entry // LANES * SEGMENT + knot) * LANES + entry % LANES
        weight = load(weights, (0,))
        real, imag = weight * peek(knots, (0, 0, at)), weight * peek(knots, (0, 0, at + 1))
        for row in range(LANES, taps * LANES, LANES):
            weight = load(weights, (0, row))
            real += weight * peek(knots, (0, 0, at + row))
            imag += weight * peek(knots, (0, 0, at + row + 1))
        store(block, (0, 0, 0, entry * LANES), real)
        store(block, (0, 0, 0, entry * LANES + LANES), imag)


@kernel
def spline_matrices(
    knots: Floats, clock: Clock, weights: Floats, block: Floats, stack: Floats
) -> None:
    """Fill a stack with H."""
    n = stack.size * LANES // block.size
    for low in range(0, n, LANES):
        knot, taps = _weights(clock, low, n, weights)
        _block(knots, knot, taps, weights, block)
        scatter(block, low, n - low, stack)


@kernel
def spline_capacity(
    knots: Floats,
    clock: Clock,
    weights: Floats,
    block: Floats,
    gram: Floats,
    gain: float,
    out: Floats,
) -> bool:
    """Fill `out` with the capacity of the same matrices, and say whether none is NaN."""
    sound = True
    for low in range(0, out.size, LANES):
        knot, taps = _weights(clock, low, out.size, weights)
        _block(knots, knot, taps, weights, block)
        sound &= block_capacity(block, gain, gram, out, low)
    return sound
