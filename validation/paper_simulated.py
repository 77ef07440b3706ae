"""How the further measures respond to gait, and to what is not gait, on simulated walks.

The recurrence paper's videos are not public, so this stands in for a rerun of it.
"""

import pandas as pd

from gaitvid.analysis.complexity.measures import measure_complexity
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.simulate.camera import Camera, framed
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.plan import WalkPlan
from gaitvid.simulate.walker import simulate_walk
from validation.paper_records import mean_sd

SEEDS = range(4)
TREADMILL = WalkPlan(treadmill=True, duration_s=40, stride_time_cv=0.02)
# Each condition: the walk, frames a second, jitter of the points in pixels.
CONDITIONS = {
    "baseline": (TREADMILL, 30, 1.0),
    "stride CV 6 %": (TREADMILL.model_copy(update={"stride_time_cv": 0.06}), 30, 1.0),
    "severity 0.6": (TREADMILL.model_copy(update={"severity": 0.6}), 30, 1.0),
    "no jitter": (TREADMILL, 30, 0.0),
    "jitter 3 px": (TREADMILL, 30, 3.0),
    "60 fps": (TREADMILL, 60, 1.0),
    "15 s": (TREADMILL.model_copy(update={"duration_s": 15}), 30, 1.0),
    "6 m walkway": (WalkPlan(walkway_m=6, passes=8, stride_time_cv=0.02), 30, 1.0),
}
FEATURES = (
    *(
        f"left_leg_recurrence_{key}"
        for key in ("alphabet", "lempel_ziv", "appearance", "c2", "deviation_frames")
    ),
    "left_hip_knee_chain_h",
    "left_hip_knee_chain_e",
    "left_knee_differential_chain_h",
    "left_knee_spectral_entropy",
)


def measure(plan: WalkPlan, rate_hz: float, noise_px: float) -> dict[str, float | None]:
    truth, settings = simulate_walk(plan), Settings()
    tracking = to_tracking(truth, framed(truth, Camera()), rate_hz, noise_px, seed=plan.seed)
    analysis = analyze_recording(Recording("simulated", tracking, ""), settings, dynamics=False)
    values = analysis.values | (measure_complexity(analysis.walk, settings).values if analysis.walk else {})
    return {name: values[name].value for name in ("angle_noise_deg", "left_stride_count", *FEATURES)}


if __name__ == "__main__":
    columns = {}
    for condition, (walk, frame_rate_hz, jitter_px) in CONDITIONS.items():
        runs = [measure(walk.model_copy(update={"seed": seed}), frame_rate_hz, jitter_px) for seed in SEEDS]
        columns[condition] = pd.DataFrame(runs, dtype=float).apply(mean_sd)
    print(pd.DataFrame(columns).to_string())
