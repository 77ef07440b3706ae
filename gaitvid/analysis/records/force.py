"""A force record as a walk: passes between the turns, their timing, and the measures of the forces."""

import numpy as np

from gaitvid.analysis.complexity.result import (
    ComplexityResult,
    Support,
    measure_chain,
    measure_spectrum,
    merged,
)
from gaitvid.analysis.complexity.strides import (
    consecutive_strides,
    measure_stride_series,
    stride_times,
    usual_durations,
)
from gaitvid.analysis.records.force_shape import measure_shape
from gaitvid.analysis.records.result import (
    ADEQUATE_STRIDES,
    MIN_STRIDES,
    RecordResult,
    missing_sample_remarks,
    stride_remarks,
)
from gaitvid.analysis.results import Remark
from gaitvid.analysis.settings import Settings
from gaitvid.core.body import frame_interval_s
from gaitvid.core.errors import InputError
from gaitvid.core.records import Event, ForceRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats
from gaitvid.kinematics.force_events import force_events
from gaitvid.kinematics.strides import build_strides
from gaitvid.kinematics.timing import timing_features
from gaitvid.kinematics.walk import Pass, Stride, Walk

_AXES = ("Left foot force (N)", "Right foot force (N)")
_LOW_RATE_HZ = 50
_UNEQUAL_LOAD = 1.5
# Even a child weighs more; a lower mean total is in kilograms, body weights or volts.
_LIGHTEST_N = 150


def measure_force(record: ForceRecord, name: str, settings: Settings) -> RecordResult:
    """`name` names the file in errors."""
    forces = np.column_stack([record.force_n[side] for side in SIDES])
    known = np.isfinite(forces).all(axis=1)
    events = force_events(record, settings.complexity.contact_percent / 100)
    walk = _walk(record.time_s, known, events, settings)
    if not all(walk.used_strides(side) for side in SIDES):
        raise InputError(
            f"{name} shows no steady walking: each foot must be loaded and lifted in turn. Check that both "
            "insoles worked and that the person walked."
        )
    found = sum(event.kind == "heel_strike" for event in events) - len(SIDES)
    remarks = [
        *stride_remarks(len(walk.used_strides()), found, len(SIDES)),
        *missing_sample_remarks(known),
        *_signal_remarks(forces[known], walk),
    ]
    measured = _measures(record, [forces[run] for run in true_runs(known)], walk, settings)
    return RecordResult(
        timing_features(walk.strides), measured, remarks, {"frame_rate_hz": walk.rate_hz}, walk
    )


def _walk(time_s: Floats, known: Bools, events: list[Event], settings: Settings) -> Walk:
    passes = _passes(time_s, known, events)
    # Insoles do not show direction, so a turn is known by its timing alone.
    straight = known.copy()
    for start_s, end_s in _turns(build_strides(passes, settings.kinematics), settings):
        straight[np.searchsorted(time_s, start_s) + 1 : np.searchsorted(time_s, end_s) - 1] = False
    passes = _passes(time_s, straight, events)
    strides = build_strides(passes, settings.kinematics)
    used = [stride for stride in strides if stride.used]
    # In running, a foot leaves the ground before the other lands.
    running = 2 * sum((stride.stance_time_s or np.inf) < stride.stride_time_s / 2 for stride in used) > len(
        used
    )
    return Walk(1 / frame_interval_s(time_s), passes, strides, running=running)


def _passes(time_s: Floats, inside: Bools, events: list[Event]) -> tuple[Pass, ...]:
    """The runs of `inside` that hold a whole stride."""
    passes: list[Pass] = []
    event_s = np.array([event.time_s for event in events])
    for run in true_runs(inside):
        times = time_s[run]
        own = tuple(events[np.searchsorted(event_s, times[0]) : np.searchsorted(event_s, times[-1], "right")])
        feet = [event.side for event in own if event.kind == "heel_strike"]
        if len(feet) > len(set(feet)):
            passes.append(Pass(len(passes) + 1, times, {}, {}, np.ones(len(times), dtype=bool), own))
    return tuple(passes)


def _turns(strides: tuple[Stride, ...], settings: Settings) -> list[tuple[float, float]]:
    """The spans of strides that are faulty, or whose stride or stance time stands out."""
    spans = [(stride.start_s, stride.end_s) for stride in strides if not stride.used]
    for side in SIDES:
        own = [stride for stride in strides if stride.side == side and stride.used]
        times = np.array(
            [(stride.stride_time_s, stride.stance_time_s) for stride in own], dtype=float
        ).reshape(-1, 2)
        usual = np.all(
            [usual_durations(phase, settings.complexity.turn_outlier_sd) for phase in times.T], axis=0
        )
        spans += [(stride.start_s, stride.end_s) for stride, kept in zip(own, usual, strict=True) if not kept]
    return spans


def _measures(record: ForceRecord, forces: list[Floats], walk: Walk, settings: Settings) -> ComplexityResult:
    """The trajectory and the spectrum take the whole record, turns too, as their authors do."""
    chosen = settings.complexity
    strides = min(len(walk.used_strides(side)) for side in SIDES)
    support = Support(tier="adequate" if strides >= ADEQUATE_STRIDES else "exploratory")
    if strides < MIN_STRIDES:
        support = Support(reason=f"Needs {MIN_STRIDES} usable strides of each foot; there are {strides}.")
    parts = [
        measure_chain("force", forces, _AXES, chosen.force_cell_n, chosen, support),
        measure_spectrum("total_force", [part.sum(axis=1) for part in forces], walk.rate_hz, chosen, support),
        measure_shape(record, walk, support),
    ]
    for side in SIDES:
        # As in a stride-interval file, the series closes up where a turn is taken out.
        whole = [stride_times(walk.used_strides(side))]
        unbroken = [stride_times(run) for run in consecutive_strides(walk, side)]
        parts.append(measure_stride_series(f"{side}_stride_time", whole, unbroken, chosen))
    return merged(parts)


def _signal_remarks(forces: Floats, walk: Walk) -> list[Remark]:
    means_n = forces.mean(axis=0)
    checks: list[tuple[bool, Remark]] = [
        (
            walk.running,
            Remark("running", "This is running, not walking. The measures are meant for walking.", "poor"),
        ),
        (
            walk.rate_hz < _LOW_RATE_HZ - 0.5,
            Remark(
                "low_rate",
                f"At {walk.rate_hz:.0f} samples a second, loading rates and timing variability are "
                "coarse. Record at 100 or more.",
                "usable",
            ),
        ),
        (
            means_n.max() > _UNEQUAL_LOAD * means_n.min(),
            Remark(
                "unequal_load",
                "One foot carries far more force than the other. Unless the person limps, check the "
                "insoles: asymmetries of force are in doubt.",
                "usable",
            ),
        ),
        (
            means_n.sum() < _LIGHTEST_N,
            Remark(
                "force_unit",
                f"The feet carry {means_n.sum():.3g} N together, which is no body weight. Give the "
                "forces in newtons, or the chain code's cell is wrong.",
                "usable",
            ),
        ),
    ]
    return [remark for holds, remark in checks if holds]
