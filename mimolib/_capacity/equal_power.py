"""Capacity with equal power on each transmit antenna, eq. (12)."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Complexes, Floats
from .._engine.blocks import flat
from .._engine.tasks import share_range
from .kernels import scaled_capacity, stack_capacity, workspace
from .matrices import check_stack, stable_capacity

KERNEL_ENTRIES = 128 * 128  # a block of larger matrices falls out of the cache


def capacity(h: ArrayLike, *, snr_db: float) -> Floats:
    """Capacity log₂ det(I + (P/n_T) H H†) of each channel matrix, eq. (12).

    The relative error is below 1e-10 at any SNR. Where the Gram matrix H H† cannot carry that many
    digits (a nearly rank-deficient H at very high SNR), a slower SVD takes over.

    Parameters
    ----------
    h : array_like, shape (..., n_rx, n_tx)
        Channel matrices H, real or complex. They are not normalised.
    snr_db : float
        Total transmit power over noise, P, in dB, from −200 to 200.

    Returns
    -------
    ndarray, shape (...)
        Capacity in bit/s/Hz; a float for one matrix.

    Examples
    --------
    >>> import mimolib as ml
    >>> print(ml.capacity([[1, 0], [0, 1]], snr_db=20).round(3))  # 2 log2(1 + 100/2)
    11.345
    """
    array = check_stack(h)
    n_rx, n_tx = array.shape[-2:]
    gain = check.power(snr_db) / n_tx
    stack = array.reshape(-1, n_rx, n_tx)
    out = np.empty(len(stack))

    def work(low: int, high: int) -> None:
        part = np.require(stack[low:high], np.complex128, ["C", "A"])
        if not fill_capacity(part, gain, out[low:high]):
            check.complexes("h", array)  # raises, and names the entry that is not finite

    share_range(work, len(stack), n_rx * n_tx)
    return out.reshape(array.shape[:-2])[()]


def fill_capacity(stack: Complexes, gain: float, out: Floats) -> bool:
    """Write the capacities of a C-contiguous stack, on this thread. False if it is not finite."""
    n_rx, n_tx = stack.shape[1:]
    if n_rx * n_tx <= KERNEL_ENTRIES:
        floats = flat(stack)
        floats.flags.writeable = False  # so that one compiled kernel serves read-only input too
        if stack_capacity(floats, gain, *workspace(n_rx, n_tx), out):
            return True
    else:
        out[:] = np.nan
    doubtful = np.isnan(out)
    if not np.isfinite(matrices := stack[doubtful]).all():
        return False
    out[doubtful] = stable_capacity(matrices, gain)
    return True


def fill_scaled_capacity(stack: Complexes, scales: Floats, gain: float, out: Floats) -> None:
    """Write the capacities of ``stack * scales[s]`` into ``out[s]``, on this thread."""
    n_rx, n_tx = stack.shape[1:]
    if n_rx * n_tx <= KERNEL_ENTRIES:
        white = workspace(n_rx, n_tx)[0]
        scaled_capacity(flat(stack), scales, gain, white, *workspace(n_rx, n_tx), out)
    else:
        out[:] = np.nan
    for s in np.flatnonzero(np.isnan(out.sum(axis=1))):
        doubtful = np.isnan(out[s])
        out[s, doubtful] = stable_capacity(stack[doubtful] * scales[s], gain)
