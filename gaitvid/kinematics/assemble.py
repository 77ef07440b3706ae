"""From passes with events to a walk with strides, and several walks into one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitvid.core.body import known_median
from gaitvid.core.filters import savitzky_golay
from gaitvid.core.types import Floats
from gaitvid.kinematics.event_edits import with_event_edits
from gaitvid.kinematics.hesitations import find_hesitations, steady_samples
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.strides import build_strides
from gaitvid.kinematics.walk import Pass, Stride, Walk
from gaitvid.repair.edits import Edits

_SLOWEST_RUNNING_STRIDE_S = 1.0


def smoothed(angles: dict[str, Floats], settings: KinematicsSettings) -> dict[str, Floats]:
    return {
        name: savitzky_golay(values, settings.smoothing_window, settings.smoothing_order)
        for name, values in angles.items()
    }


def assemble_walk(
    passes: Sequence[Pass], noise_deg: dict[str, float], settings: KinematicsSettings, edits: Edits
) -> Walk:
    """Backward passes among forward ones are kept for show, but count for nothing."""
    knee_noise_deg = max((noise for name, noise in noise_deg.items() if name.endswith("knee")), default=0.0)
    any_forward = any(not one.backward for one in passes)
    finished, hesitations = [], []
    for one in (with_event_edits(one, edits) for one in passes):
        found = find_hesitations(one, settings.rate_hz, knee_noise_deg)
        counts = not (one.backward and any_forward)
        finished.append(replace(one, steady=steady_samples(one, found) & counts))
        hesitations += found
    strides = build_strides(finished, settings)
    return Walk(
        settings.rate_hz,
        tuple(finished),
        strides,
        tuple(hesitations),
        noise_deg=noise_deg,
        running=_is_running(strides),
    )


def _is_running(strides: Sequence[Stride]) -> bool:
    """A runner's foot is on the ground for less than half of a quick stride."""
    timed = [stride for stride in strides if stride.stance_time_s is not None]
    stance = known_median(np.array([(stride.stance_time_s or 0) / stride.stride_time_s for stride in timed]))
    stride_s = known_median(np.array([stride.stride_time_s for stride in timed]))
    return bool(stance < 0.5 and stride_s < _SLOWEST_RUNNING_STRIDE_S)


def pool_walks(walks: Sequence[Walk]) -> Walk:
    """The clips of one visit as the passes of one walk."""
    passes, strides, hesitations = [], [], []  # type: ignore[var-annotated]
    for clip, walk in enumerate(walks):
        number = {one.number: len(passes) + 1 + index for index, one in enumerate(walk.passes)}
        passes += [replace(one, number=number[one.number], clip=clip) for one in walk.passes]
        strides += [replace(item, pass_number=number[item.pass_number]) for item in walk.strides]
        hesitations += [replace(item, pass_number=number[item.pass_number]) for item in walk.hesitations]
    names = sorted({name for walk in walks for name in walk.noise_deg})
    noise = {
        name: known_median(np.array([walk.noise_deg.get(name, np.nan) for walk in walks])) for name in names
    }
    leg_length_m = known_median(np.array([walk.leg_length_m for walk in walks], dtype=float))
    return Walk(
        walks[0].rate_hz,
        tuple(passes),
        tuple(strides),
        tuple(hesitations),
        leg_length_m=leg_length_m if np.isfinite(leg_length_m) else None,
        noise_deg=noise,
        running=any(walk.running for walk in walks),
    )
