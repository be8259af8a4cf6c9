"""A segment of fading: the inverse FFT of Gaussian noise that has the Jakes spectrum.

A segment is held as ``knots[strip, time, lane]``: the floats of each matrix, cut into strips of
`LANES`. The noise and the transform run on lanes because NumPy's would take most of the run time.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Complexes, Floats, Integers
from .._engine.blocks import scatter_all
from .._engine.compile import helper, kernel
from .._engine.functions import cos_sin, log2_1p
from .._engine.lanes import LANES, sqrt
from .._engine.memory import load, peek, store
from .colouring import Colouring, correlate_block
from .fft import ROWS, bit_reversed, finish_inverse_fft, twiddle_factors

KNOTS_PER_CYCLE = 4
SEGMENT = ROWS  # knots
TAPS = 6  # of the spline through the knots

_EDGE = SEGMENT // KNOTS_PER_CYCLE  # the FFT bin of the Doppler frequency
_BINS = np.arange(-_EDGE, _EDGE + LANES)  # those in use, padded to whole vectors


@cache
def _tables() -> tuple[Floats, Integers, Floats]:
    """Each bin's amplitude and its row in bit-reversed order, and the FFT's twiddle factors."""
    # Share the power at each frequency between the two nearest bins. That is a second difference
    # of the spectrum's second integral, which is finite where the spectrum is not.
    f = np.arange(-_EDGE - 1, _EDGE + 2) / _EDGE
    inside = np.clip(f, -1, 1)
    power = np.diff(f * np.arcsin(inside) + np.sqrt(1 - inside**2), 2) * _EDGE / np.pi
    spline_response = np.sinc(_BINS / SEGMENT) ** TAPS
    amplitudes = np.sqrt(np.pad(power, (0, LANES - 1))) / spline_response
    return amplitudes, bit_reversed(_BINS), twiddle_factors()


def segment_filler(
    colouring: Colouring, key: list[int], indices: range
) -> Callable[[int, Floats], None]:
    """A function that draws any of these segments, spatially correlated, into an array of knots."""
    # Python runs several times slower between kernels, which empty its caches, so set up first.
    words: Any = np.array(key, np.uint32)  # which seeds faster than a list
    states = {i: np.random.SFC64([words, i]).state["state"]["state"] for i in indices}
    bits = np.empty((*colouring.shape, 2, LANES), np.int32)
    stack = np.zeros(bits.size + LANES)  # the last strip of the last matrix runs past its end
    room = bits.reshape(-1).view(np.uint64), bits, stack, *colouring.workspace()
    fixed = *_tables(), *colouring.roots, *room
    return lambda index, knots: _segment(states.pop(index), *fixed, knots)


@helper
def random_words(state: NDArray[np.uint64], out: NDArray[np.uint64]) -> None:
    """The stream of ``numpy.random.SFC64`` (by Chris Doty-Humphrey), with no call per word."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for i in range(out.size):
        out[i] = word = a + b + counter
        rotated = c << np.uint64(24) | c >> np.uint64(40)
        a, b, c = b ^ b >> np.uint64(11), c * np.uint64(9), rotated + word
        counter += np.uint64(1)
    state[0], state[1], state[2], state[3] = a, b, c, counter


@helper
def _box_muller(bits: NDArray[np.int32], amplitude: Any, block: Floats) -> None:
    """Complex Gaussians from pairs of random integers: an exponential power, a uniform phase."""
    for i in range(block.shape[0]):
        for k in range(block.shape[1]):
            minus_uniform = load(bits, (i, k, 0)) * 2.0**-32 + (2.0**-33 - 0.5)
            radius = sqrt(log2_1p(minus_uniform) * -math.log(2.0)) * amplitude
            cos, sin = cos_sin(load(bits, (i, k, 1)) * (math.pi * 2.0**-31))
            store(block, (i, k, 0), radius * cos)
            store(block, (i, k, 1), radius * sin)


@helper
def _place(stack: Floats, size: int, first: int, rows: Integers, knots: Floats) -> None:
    """Put the matrices of `LANES` bins in their rows, after the first step of the FFT.

    That step takes the sum and difference of two bins half the sample rate apart. One of the two
    is empty, unless they are the two ends of the spectrum.
    """
    last = first == 2 * _EDGE
    for strip in range(len(knots)):
        for lane in range(1 if last else LANES):
            row = peek(rows, (first + lane,))
            total = load(stack, (lane * size + strip * LANES,))
            difference = -1.0 * total if row & 1 else total
            if last:
                total += load(knots, (strip, row))
                difference += load(knots, (strip, row + 1))
            store(knots, (strip, row & ~1), total)
            store(knots, (strip, row | 1), difference)


@kernel
def _segment(
    state: NDArray[np.uint64],
    amplitudes: Floats,
    rows: Integers,
    twiddles: Floats,
    rx_root: Complexes,
    tx_root: Complexes,
    words: NDArray[np.uint64],
    bits: NDArray[np.int32],  # the same memory as `words`
    stack: Floats,
    block: Floats,
    spare: Floats,
    knots: Floats,
) -> None:
    for first in range(0, len(rows), LANES):
        random_words(state, words)
        _box_muller(bits, load(amplitudes, (first,)), block)
        correlate_block(rx_root, tx_root, block, spare)
        scatter_all(block, 0, stack)
        _place(stack, block.size // LANES, first, rows, knots)
    for strip in range(len(knots)):
        finish_inverse_fft(knots[strip], twiddles)
