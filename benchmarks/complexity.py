"""CPU time of the LZ76 parser beside a plain substring search, and of the further measures of a walk."""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from gaitvid.analysis.complexity.measures import measure_complexity
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Ints
from gaitvid.dynamics.complexity.phrases import lempel_ziv
from gaitvid.dynamics.complexity.trajectory_entropy import grid_path, path_code
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.plan import WalkPlan
from gaitvid.simulate.walker import simulate_walk

Result = TypeVar("Result")
WALKS = {"4 m walkway": WalkPlan(passes=20), "treadmill": WalkPlan(treadmill=True, duration_s=120)}


def timed(job: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return job(), time.process_time() - start


def phrases_by_search(code: Ints) -> int:
    """LZ76 with `bytes.find`, which is quadratic but runs in C."""
    text = code.astype(np.uint8).tobytes()
    phrases = start = found = 0
    for end in range(1, len(text) + 1):
        found = text.find(text[start:end], found, end - 1)
        if found < 0 or end == len(text):
            phrases, start, found = phrases + 1, end, 0
    return phrases


def parser() -> None:
    print(f"Loading the parser: {timed(lambda: lempel_ziv([0, 1]))[1]:.2f} s")
    code = path_code(grid_path(np.cumsum(np.random.default_rng(0).normal(size=(80_000, 2)), axis=0), 0.2))
    for length in (10_000, 100_000, 300_000):
        ours, ours_s = timed(partial(lempel_ziv, code[:length]))
        peer, peer_s = timed(partial(phrases_by_search, code[:length]))
        print(
            f"{length} symbols: {ours} phrases in {ours_s:.4f} s; the search finds {peer} in {peer_s:.3f} s"
        )


def walks() -> None:
    settings = Settings()
    for name, plan in WALKS.items():
        truth = simulate_walk(plan)
        recording = Recording(name, to_tracking(truth, noise_px=1.0), "")
        walk = analyze_recording(recording, settings, height_m=plan.height_m, dynamics=False).walk
        if walk is not None:
            seconds = timed(partial(measure_complexity, walk, settings))[1]
            print(f"{name}, {truth.duration_s:.0f} s, {len(walk.used_strides())} strides: {seconds:.2f} s")


if __name__ == "__main__":
    parser()
    walks()
