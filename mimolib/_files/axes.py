"""Put an array's axes in the order (time, subcarrier, rx, tx)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks as check

ORDER = ["time", "subcarrier", "rx", "tx"]
SKIP = "_"


def parse_axes(axes: str | Sequence[str]) -> list[str]:
    """Axis names from "rx,tx,time" or a sequence."""
    if not isinstance(axes, Sequence):
        raise TypeError(f"axes must be a string such as 'rx,tx,time', got {check.show(axes)}")
    words = axes.replace(",", " ").split() if isinstance(axes, str) else axes
    names = [check.choice("each of axes", str(word).lower(), [*ORDER, SKIP]) for word in words]
    if not names or any(names.count(name) > 1 for name in ORDER):
        raise ValueError(f"axes must name each axis once, got {check.show(axes)}")
    return names


def arrange(array: NDArray[Any], axes: list[str] | None) -> check.Complexes:
    """A finite channel with four axes, from `array` in the order `axes`."""
    shape = array.shape
    if axes is None:
        axes = _default(shape)
    if len(axes) < len(shape):
        array = array.squeeze()
    if len(axes) != array.ndim or "time" not in axes:
        raise ValueError(
            f"axes must name every axis of the shape {shape}, time among them, with {SKIP} "
            f"for a spare axis of length 1, got {','.join(axes)}"
        )
    spare = tuple(i for i, name in enumerate(axes) if name == SKIP)
    if any(array.shape[i] != 1 for i in spare):
        raise ValueError(
            f"axes may have {SKIP} only for an axis of length 1, got {','.join(axes)} for the "
            f"shape {shape}: save one link of the batch"
        )
    named = [name for name in axes if name != SKIP]
    ordered = array.squeeze(spare).transpose([named.index(n) for n in ORDER if n in named])
    h = np.expand_dims(ordered, [i for i, name in enumerate(ORDER) if name not in named])
    check.antennas(f"the rx axis of the shape {shape}", h.shape[2])
    check.antennas(f"the tx axis of the shape {shape}", h.shape[3])
    check.complexes("the channel", array)  # so that an error gives the index in the file's order
    return np.ascontiguousarray(h, dtype=np.complex128)


def _default(shape: tuple[int, ...]) -> list[str]:
    if sum(length > 1 for length in shape) == 1 and len(shape) < 3:
        return ["time"]
    if len(shape) in (3, 4):
        axes = ORDER if len(shape) == 4 else ["time", "rx", "tx"]
        # Arrays are small or come in powers of two, whereas 30, 52 or 56 count subcarriers.
        usual = all(length <= 16 or length in (32, 64) for length in shape[-2:])
        antennas = max(shape[-2:])
        if usual and shape[0] > antennas and not (len(shape) == 4 and antennas > max(shape[1], 16)):
            return axes
        problem = f"is implausible in the default order, {','.join(axes)}"
    else:
        problem = "has no default order"
    raise ValueError(
        f"the shape {shape} {problem}: name the order with --axes (axes= in Python), "
        "from time, subcarrier, rx and tx"
    )
