from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import Halt, WalkPlan, simulate_walk


@pytest.fixture(scope="session")
def true_walk():
    return simulate_walk(WalkPlan(passes=3, walkway_m=5, halts=(Halt(pass_number=2),)))


@pytest.fixture(scope="session")
def walk_analysis(true_walk):
    tracking = to_tracking(true_walk, noise_px=0.5, swaps=[(3.0, 3.3)])
    recording = Recording("P001", tracking, "ab" * 32, simulated=True)
    return analyze_recording(recording, Settings(), height_m=true_walk.plan.height_m)


@pytest.fixture(scope="session")
def short_analysis():
    tracking = to_tracking(simulate_walk(WalkPlan(passes=1, flying_start=True)))
    return analyze_recording(Recording("short", tracking, "cd" * 32), Settings())


@pytest.fixture(scope="session", params=["forces", "stride series", "centre of pressure"])
def record_analysis(request):
    """The analysis of an input without angles, named after its kind."""
    random, time_s = np.random.default_rng(0), np.arange(3000) / 100
    stride_times_s = random.normal(1.1, 0.02, 80)

    def foot(delay):
        return 750 * np.sin(np.pi * np.minimum((time_s / 1.1 - delay) % 1 / 0.62, 1)).clip(0) ** 0.5

    source = {
        "forces": ForceRecord(time_s, {"left": foot(0), "right": foot(0.5)}),
        "stride series": StrideRecord(np.cumsum(stride_times_s), {"stride_time_s": stride_times_s}),
        "centre of pressure": PressureRecord(time_s, np.cumsum(random.normal(0, 0.01, (3000, 2)), axis=0)),
    }[request.param]
    return analyze_recording(Recording(request.param, source, "ef" * 32), Settings())


@pytest.fixture
def read_from():
    """Pretend that an analysis was made from the file at a path."""

    def moved(analysis, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("the input")
        return replace(analysis, recordings=(replace(analysis.recordings[0], path=path),))

    return moved
