"""The benchmarks that have a time to beat, and no peer."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import mimolib as ml

from .timing import DOPPLER, SAMPLES, SNR_DB, agree, race, scenario


def sweep() -> None:
    """2,000 scenarios of 10,000 draws, 4 × 4"""
    channels = [scenario(*pair) for pair in np.random.default_rng(1).uniform(0.2, 5, (2000, 2))]
    job = partial(ml.sweep, channels, snr_db=SNR_DB, draws=10_000, rng=1)
    result, law = job(), ml.CapacityLaw(channels[0], snr_db=SNR_DB)
    agree("sweep and CapacityLaw", abs(result.mean[0] - law.mean()) < 5 * law.std() / 100)
    print(f"{race({'sweep': job}, rounds=5)['sweep']:.2f} s")


def law() -> None:
    """a new CapacityLaw, then cdf and lcr at 100 levels from outage 1e-4 to 0.99, 4 × 4"""

    def job(channel: ml.Channel, levels: np.ndarray) -> None:
        fresh = ml.CapacityLaw(channel, snr_db=SNR_DB)
        fresh.cdf(levels)
        fresh.lcr(levels)

    for name, channel in ("uncorrelated", ml.Channel(n_tx=4, n_rx=4)), ("Kronecker", scenario()):
        low, high = ml.CapacityLaw(channel, snr_db=SNR_DB).ppf([1e-4, 0.99])
        seconds = race({name: partial(job, channel, np.linspace(low, high, 100))}, rounds=3)[name]
        print(f"{name:14}{seconds:.2f} s")


def scaling() -> None:
    """ten times the samples"""
    channel, sizes = scenario(), (SAMPLES, 10 * SAMPLES, 100 * SAMPLES)
    # A long trace also waits for the system to supply its memory. A streamed count does not.
    jobs: dict[str, Callable[..., object]] = {
        "capacity_trace": channel.capacity_trace,
        "stream_fades": partial(ml.stream_fades, channel, levels=np.linspace(5, 16, 100)),
    }
    for name, job in jobs.items():
        run = partial(job, snr_db=SNR_DB, doppler=DOPPLER, rng=1)
        before = None
        for size, seconds in race({f"{n:,}": partial(run, n) for n in sizes}).items():
            growth = f"{seconds / before:7.1f} ×" if before else ""
            print(f"{name:16}{size:>10}{1e3 * seconds:9.1f} ms{growth}")
            before = seconds


def _python(script: str, **environment: str) -> str:
    """What a new process prints."""
    command = [sys.executable, "-c", "from benchmarks.timing import *\n" + script]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


def start() -> None:
    """a new process, from launch to its first correlated trace"""
    script = (
        "scenario().capacity_trace(SAMPLES, snr_db=SNR_DB, doppler=DOPPLER)\nprint(time.time())"
    )
    times = np.empty((3, 4))
    for row in times:
        with tempfile.TemporaryDirectory() as cache:
            for i in range(len(row)):
                begun = time.time()
                row[i] = float(_python(script, NUMBA_CACHE_DIR=cache)) - begun
    print(f"cold cache {np.median(times[:, 0]):.2f} s, warm {np.median(times[:, 1:]):.2f} s")


def stream() -> None:
    """fade counts at 100 levels over 1e9 samples, 4 × 4, in a new process"""
    script = (
        "import numpy as np, pathlib, re\n"
        "levels, begun = np.linspace(5, 16, 100), time.perf_counter()\n"
        "run = ml.stream_fades(scenario(), 10**9, levels, snr_db=SNR_DB, doppler=DOPPLER, rng=1)\n"
        "print(time.perf_counter() - begun, levels[9], *run.outage_interval[:, 9])\n"
        "status = pathlib.Path('/proc/self/status')  # where Linux keeps the peak memory, in KiB\n"
        "print(re.findall(r'VmHWM:(.*)kB', status.read_text())[0] if status.exists() else 'nan')"
    )
    seconds, level, low, high, peak = map(float, _python(script).split())
    exact = ml.CapacityLaw(scenario(), snr_db=SNR_DB).cdf(level)
    print(f"{seconds:.1f} s, {peak * 1024 / 1e6:.0f} MB at most")
    print(f"outage at {level:.1f} bit/s/Hz: {low:.3e} to {high:.3e} counted, {exact:.3e} exact")
    agree("stream_fades and CapacityLaw", abs((low + high) / 2 - exact) < 1.25 * (high - low))
