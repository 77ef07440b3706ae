"""From passes with events to a walk with strides, and several walks into one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitvid.core.body import known_median
from gaitvid.core.filters import low_pass, savitzky_golay
from gaitvid.core.types import Floats
from gaitvid.kinematics.event_edits import with_event_edits
from gaitvid.kinematics.hesitations import find_hesitations, steady_samples
from gaitvid.kinematics.running import is_running
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.kinematics.strides import build_strides
from gaitvid.kinematics.walk import Activity, Hesitation, Pass, Stride, Walk
from gaitvid.repair.edits import Edits

# On rendered walks a higher cut-off adds under 0.1 degrees to a fitted body's ranges, and jitter to the rest.
_ANGLE_CUTOFF_HZ = 8.0


def smoothed(angles: dict[str, Floats], settings: KinematicsSettings) -> dict[str, Floats]:
    return {
        name: savitzky_golay(values, settings.smoothing_window, settings.smoothing_order)
        for name, values in angles.items()
    }


def filtered(angles: dict[str, Floats], settings: KinematicsSettings) -> dict[str, Floats]:
    cutoff_hz = min(_ANGLE_CUTOFF_HZ, 0.4 * settings.rate_hz)
    return {name: low_pass(values, settings.rate_hz, cutoff_hz) for name, values in angles.items()}


def knee_noise_deg(noise_deg: dict[str, float]) -> float:
    return max((noise for name, noise in noise_deg.items() if name.endswith("knee")), default=0.0)


def assemble_walk(
    passes: Sequence[Pass], noise_deg: dict[str, float], settings: KinematicsSettings, edits: Edits
) -> Walk:
    """Backward passes among forward ones are kept for show, but count for nothing."""
    any_forward = any(not pass_.backward for pass_ in passes)
    finished = []
    hesitations: list[Hesitation] = []
    for pass_ in (with_event_edits(pass_, edits) for pass_ in passes):
        found = find_hesitations(pass_, settings.rate_hz, knee_noise_deg(noise_deg))
        counts = not (pass_.backward and any_forward)
        steady = steady_samples(pass_, found) & counts
        finished.append(replace(pass_, steady=steady, filtered=filtered(pass_.unsmoothed, settings)))
        hesitations += found
    strides = build_strides(finished, settings)
    return Walk(
        settings.rate_hz,
        tuple(finished),
        strides,
        tuple(hesitations),
        noise_deg=noise_deg,
        running=is_running(finished, strides, settings.rate_hz),
    )


def pool_walks(walks: Sequence[Walk]) -> Walk:
    """The clips of one visit as the passes of one walk."""
    passes: list[Pass] = []
    strides: list[Stride] = []
    hesitations: list[Hesitation] = []
    activities: list[Activity] = []
    for clip, walk in enumerate(walks):
        number = {pass_.number: len(passes) + 1 + index for index, pass_ in enumerate(walk.passes)}
        passes += [replace(pass_, number=number[pass_.number], clip=clip) for pass_ in walk.passes]
        strides += [replace(item, pass_number=number[item.pass_number]) for item in walk.strides]
        hesitations += [replace(item, pass_number=number[item.pass_number]) for item in walk.hesitations]
        activities += [replace(item, clip=clip) for item in walk.activities]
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
        activities=tuple(activities),
    )
