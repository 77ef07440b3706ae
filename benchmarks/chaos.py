"""The estimators beside nolds, with the same parameters on Lorenz x; and all descriptors of a long walk.

nolds needs 3.6 GB at 15,000 samples. Times are CPU seconds; memory is the peak of NumPy's allocations.
"""

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from gaitvid import dynamics
from gaitvid.analysis.chaos.measures import measure_chaos
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.tracking_error.estimate import estimate_error, filmed_clips
from gaitvid.core.types import Floats
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from validation.chaos_systems import lorenz

_RATE_HZ, _DELAY, _DIMENSION, _THEILER, _STEPS = 50, 11, 4, 50, 50
# The default radii of nolds, in SDs.
_RADII = 0.1 * 1.03 ** np.arange(55)

Estimator = Callable[[Floats], float | None]


def _states(signal: Floats) -> list[Floats]:
    return dynamics.delay_embedding(signal, _DELAY, _DIMENSION)


OURS: dict[str, Estimator] = {
    "exponent": lambda x: (
        dynamics.largest_lyapunov(_states(x), _RATE_HZ, theiler=_THEILER, fit_s=(0, _STEPS / _RATE_HZ)).value
    ),
    "dimension": lambda x: dynamics.correlation_dimension(_states(x), theiler=0, radii=_RADII).value,
    "sample entropy": lambda x: dynamics.sample_entropy(x).value,
}


def by_nolds(name: str, signal: Floats) -> float:
    with warnings.catch_warnings(action="ignore"):
        import nolds
    if name == "exponent":
        return nolds.lyap_r(
            signal, _DIMENSION, _DELAY, _THEILER, 1 / _RATE_HZ, trajectory_len=_STEPS + 1, fit="poly"
        )
    if name == "sample entropy":
        return nolds.sampen(signal, 2, 0.2 * signal.std(), closed=True)
    states = _states(signal)[0]
    radii = _RADII * np.sqrt(states.var(axis=0).mean())
    log_radii, log_sums, _ = nolds.corr_dim(signal, _DIMENSION, _DELAY, radii, fit="poly", debug_data=True)[1]
    # nolds counts each state as its own neighbour; take those pairs out of its sums.
    return float(np.polyfit(log_radii, np.log(np.exp(log_sums) - 1 / (len(states) - 1)), 1)[0])


def _timed(job: Callable[[], object], repeats: int) -> tuple[object, float]:
    times_s = []
    for _ in range(repeats):
        start = time.process_time()
        result = job()
        times_s.append(time.process_time() - start)
    return result, min(times_s)


def _peak_mb(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _row(name: str, signal: Floats, with_nolds: bool) -> dict[str, object]:
    job = partial(OURS[name], signal)
    peak_mb = _peak_mb(job)
    value, time_s = _timed(job, 5 if with_nolds else 1)
    row = {"samples": len(signal), "measure": name, "ours": value, "ours s": time_s, "ours MB": peak_mb}
    if with_nolds:
        theirs, their_s = _timed(partial(by_nolds, name, signal), 1 if len(signal) > 5_000 else 3)
        row |= {"nolds": theirs, "nolds s": their_s, "times faster": their_s / time_s}
    return row


def _walk_s(plan: WalkPlan) -> float:
    recording = Recording("walk", to_tracking(simulate_walk(plan), noise_px=1), "")
    analysis = analyze_recording(recording, Settings(), dynamics=False)
    walk, filmed = analysis.walk, filmed_clips([recording.source], [analysis.repaired])
    assert walk is not None
    error = estimate_error(walk, filmed, Settings().kinematics)
    return _timed(partial(measure_chaos, walk, Settings(), error), 3)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, nargs="+", default=[1_500, 15_000, 150_000])
    parser.add_argument("--nolds-up-to", type=int, default=15_000)
    arguments = parser.parse_args()
    signal = lorenz(max(arguments.samples))
    _, first_use_s = _timed(lambda: [estimator(signal[:500]) for estimator in OURS.values()], 1)
    rows = [_row(name, signal[:n], n <= arguments.nolds_up_to) for n in arguments.samples for name in OURS]
    print(pd.DataFrame(rows).to_string(index=False, na_rep="", float_format="{:.5g}".format))
    print(f"First use (imports, and loading or compiling the kernels): {first_use_s:.2f} s")
    print(
        f"All chaos features, 120 s on a treadmill: {_walk_s(WalkPlan(treadmill=True, duration_s=120)):.2f} s"
    )
    print(f"All chaos features, 14 passes of 4 m: {_walk_s(WalkPlan(passes=14)):.2f} s")


if __name__ == "__main__":
    main()
