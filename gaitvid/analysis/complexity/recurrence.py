"""Recurrence structure of the limbs in windows of strides, and the paper's four measures of gait itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from gaitvid.analysis.catalogue.complexity import LIMB_SETS, SYMBOL_MEASURES
from gaitvid.analysis.complexity.result import ComplexityResult, RecurrenceWindow, merged, words
from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.analysis.complexity.strides import consecutive_strides
from gaitvid.core.body import centre
from gaitvid.core.features import FeatureValue, unavailable
from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.dynamics.complexity.recurrence import SymbolComplexity, recurrence_structure, symbol_complexity
from gaitvid.kinematics.walk import Stride, Walk

_ADEQUATE_WINDOWS = 10
_NO_POINTS = "Needs the positions of body points, which this input does not have."


@dataclass(frozen=True, eq=False)
class _Window:
    """Consecutive strides of one foot. `points` are relative to the pelvis, in leg lengths."""

    strides: Sequence[Stride]
    time_s: Floats
    points: Floats | None

    @property
    def stride_starts(self) -> list[int]:
        return np.searchsorted(self.time_s, [stride.start_s for stride in self.strides]).tolist()

    def coordinates(self, members: Sequence[Point]) -> Floats | None:
        """The points' coordinates side by side, unless one of them is ever unknown."""
        if self.points is None:
            return None
        stacked = self.points[:, members].reshape(len(self.time_s), -1)
        return stacked if np.isfinite(stacked).all() else None


def measure_recurrence(walk: Walk, settings: ComplexitySettings, far_arm_hidden: bool) -> ComplexityResult:
    """Each measure as its mean over the windows that give it."""
    windows = {side: _windows(walk, side, settings) for side in SIDES}
    arm_seen = {
        side: [window for window in windows[side] if not far_arm_hidden or window.strides[0].leg != "far"]
        for side in SIDES
    }
    # Sets with limbs of both sides follow one foot, chosen so that a mirrored walk gives the same result.
    leading = max(windows.values(), key=lambda found: (len(found), -found[0].time_s[0] if found else 0))
    no_window = (
        f"Needs {settings.recurrence_strides} strides of one foot in a row, without a turn or a pause. "
        "Use a longer walkway."
    )

    def lacking(part: str, found: list[_Window]) -> str:
        if all(pass_.points is None for pass_ in walk.passes):
            return _NO_POINTS
        return f"No window of strides shows the {part} clearly and throughout." if found else no_window

    parts = []
    for name, (side, members) in LIMB_SETS.items():
        of_set = windows[side] if side else leading
        seen = arm_seen[side] if side and name.endswith("_arm") else of_set
        parts.append(_limb_set(name, members, seen, settings, lacking(words(name), of_set)))
    values = {"recurrence_step_period_s_per_m": _step_period(walk, leading, no_window)}
    for side in SIDES:
        values |= _phase_spreads(side, windows[side], no_window)
        ranges = [_arm_range(side, window) for window in arm_seen[side]]
        values[f"{side}_recurrence_arm_range"] = _mean(ranges, lacking(f"{side} wrist", windows[side]))
    return merged([*parts, ComplexityResult(values)])


def _windows(walk: Walk, side: Side, settings: ComplexitySettings) -> list[_Window]:
    size, runs = settings.recurrence_strides, consecutive_strides(walk, side)
    groups = [run[first : first + size] for run in runs for first in range(len(run) - size + 1)]
    spread = np.linspace(0, len(groups) - 1, min(len(groups), settings.recurrence_max_windows))
    windows = []
    for strides in (groups[round(index)] for index in spread):
        pass_ = walk.pass_of(strides[0])
        time_s = np.arange(strides[0].start_s, strides[-1].end_s - 1e-9, 1 / settings.recurrence_rate_hz)
        points = None if pass_.points is None else _at(time_s, pass_.time_s, pass_.points)
        windows.append(
            _Window(strides, time_s, None if points is None else points - centre(points, "hip")[:, None])
        )
    return windows


def _at(time_s: Floats, known_s: Floats, points: Floats) -> Floats:
    """The points at other times; one with a gap anywhere near is unknown throughout."""
    first, last = np.searchsorted(known_s, time_s[[0, -1]])
    near = slice(max(first - 1, 0), last + 1)
    complete = np.isfinite(points[near]).all(axis=(0, 2))[:, None]
    return np.where(
        complete, CubicSpline(known_s[near], np.where(complete, points[near], 0.0))(time_s), np.nan
    )


def _limb_set(
    name: str, members: Sequence[Point], windows: list[_Window], settings: ComplexitySettings, lacking: str
) -> ComplexityResult:
    drawn: list[RecurrenceWindow] = []
    measured: list[SymbolComplexity] = []
    for window in windows:
        if (coordinates := window.coordinates(members)) is None:
            continue
        structure = recurrence_structure(
            coordinates, settings.recurrence_rule, settings.recurrence_min_state_frames
        )
        if structure.eps.reason:
            lacking = structure.eps.reason
            continue
        first = window.strides[0]
        starts_s = tuple(stride.start_s for stride in window.strides)
        drawn.append(RecurrenceWindow(structure, window.time_s, starts_s, first.side, first.pass_number, 1))
        measured.append(symbol_complexity(structure.symbols, window.stride_starts))
    reason = "No state appears exactly once in each of three or more strides." if measured else lacking
    values = {
        f"{name}_recurrence_{key}": _mean([getattr(measures, attribute) for measures in measured], reason)
        for key, attribute in SYMBOL_MEASURES.items()
    }
    if not drawn:
        return ComplexityResult(values)
    typical = drawn[
        np.argsort([measures.lempel_ziv for measures in measured], kind="stable")[len(drawn) // 2]
    ]
    return ComplexityResult(values, recurrences={name: replace(typical, window_count=len(drawn))})


def _step_period(walk: Walk, windows: list[_Window], no_window: str) -> FeatureValue:
    if walk.leg_length_m is None:
        return unavailable(
            "Needs the length of the leg in metres: a video with the person's height, or markers."
        )
    periods_s = [np.mean([stride.stride_time_s for stride in window.strides]) for window in windows]
    return _mean([float(period_s) / walk.leg_length_m for period_s in periods_s], no_window)


def _phase_spreads(side: Side, windows: list[_Window], no_window: str) -> dict[str, FeatureValue]:
    values = {}
    for phase in ("stance", "swing"):
        times = [
            np.array([getattr(stride, f"{phase}_time_s") for stride in window.strides], dtype=float)
            for window in windows
        ]
        reason = "No window has a toe off in each of its strides." if windows else no_window
        values[f"{side}_recurrence_{phase}_sd_s"] = _mean(
            [float(durations.std()) for durations in times], reason
        )
    return values


def _arm_range(side: Side, window: _Window) -> float | None:
    """The wrist's fore-aft range in each stride, without the largest, which may be a gesture."""
    wrist = window.coordinates([point(side, "wrist")])
    if wrist is None:
        return None
    return float(np.mean(sorted(map(np.ptp, np.split(wrist[:, 0], window.stride_starts[1:])))[:-1]))


def _mean(values: Sequence[float | None], reason: str) -> FeatureValue:
    known = [value for value in values if value is not None and np.isfinite(value)]
    if not known:
        return unavailable(reason)
    return FeatureValue(
        float(np.mean(known)), tier="adequate" if len(known) >= _ADEQUATE_WINDOWS else "exploratory"
    )
