"""A simulated walk as a pose estimator would report it, with the faults that such estimators have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitvid.core.landmarks import Landmarks, Point, Tracking, point
from gaitvid.core.types import Bools, Floats
from gaitvid.simulate.camera import Camera, frame_times
from gaitvid.simulate.truth import SimulatedWalk

ENGINE = "simulated"
Spans = Sequence[tuple[float, float]]

_LEG_PARTS = ("knee", "ankle", "heel", "toe")
_LEFT_LEG = [int(point("left", part)) for part in _LEG_PARTS]
_RIGHT_LEG = [int(point("right", part)) for part in _LEG_PARTS]
_NEAR_CONFIDENCE, _FAR_CONFIDENCE = 0.97, 0.8


@dataclass(frozen=True)
class _Faults:
    noise_px: float
    outliers: float
    swaps: Spans = ()
    collapses: Spans = ()
    gaps: Spans = ()


def to_tracking(
    walk: SimulatedWalk,
    camera: Camera | None = None,
    rate_hz: float = 30.0,
    noise_px: float = 0.0,
    *,
    swaps: Spans = (),
    collapses: Spans = (),
    gaps: Spans = (),
    outliers: float = 0.0,
    others: Sequence[SimulatedWalk] = (),
    seed: int = 0,
) -> Tracking:
    """The walker is person 1, and `others` follow. Points outside the picture are unknown.

    `noise_px` is the SD of white jitter. The spans are (start_s, end_s): in `swaps` the legs are exchanged
    from the knees down, in `collapses` the far leg lies on the near one, and in `gaps` the walker is lost.
    `outliers` is the share of leg points thrown 10 to 30 % of the stature away.
    """
    camera = camera or Camera()
    random = np.random.default_rng(seed)
    time_s = frame_times(walk, rate_hz)
    pan_rad = camera.pan_angles(walk, time_s)
    faults = [
        _Faults(noise_px, outliers, swaps, collapses, gaps),
        *(_Faults(noise_px, outliers) for _ in others),
    ]
    people = [
        _observe(person, camera, time_s, pan_rad, own, random)
        for person, own in zip((walk, *others), faults, strict=True)
    ]
    return Tracking(
        time_s,
        tuple(person for person in people if person is not None),
        ENGINE,
        frame_size=camera.size,
        background_shift=np.column_stack([camera.focal_px * (pan_rad[0] - pan_rad), np.zeros_like(pan_rad)]),
    )


def random_spans(
    walk: SimulatedWalk, share: float, length_s: tuple[float, float] = (0.1, 0.5), seed: int = 0
) -> list[tuple[float, float]]:
    """Separate runs that cover about `share` of the walk, for `swaps`, `collapses` or `gaps`."""
    random = np.random.default_rng(seed)
    spans: list[tuple[float, float]] = []
    now_s = 0.0
    while share > 0:
        run_s = random.uniform(*length_s)
        now_s += run_s * (1 - share) / share * random.uniform(0.4, 1.6)
        if now_s + run_s > walk.duration_s:
            break
        spans.append((now_s, now_s + run_s))
        now_s += run_s
    return spans


def within(spans: Spans, time_s: Floats) -> Bools:
    """Which frames the spans cover: the truth of the faults."""
    covered = np.zeros(len(time_s), dtype=bool)
    for start_s, end_s in spans:
        covered |= (time_s >= start_s) & (time_s < end_s)
    return covered


def _observe(
    walk: SimulatedWalk,
    camera: Camera,
    time_s: Floats,
    pan_rad: Floats,
    faults: _Faults,
    random: np.random.Generator,
) -> Landmarks | None:
    xy, depth_m = camera.project(walk.points_at(time_s), pan_rad)
    hips_m = depth_m[:, [Point.LEFT_HIP, Point.RIGHT_HIP]].mean(axis=1, keepdims=True)
    depth = (depth_m - hips_m) * camera.focal_px / hips_m
    confidence = np.where(depth > 0, _FAR_CONFIDENCE, _NEAR_CONFIDENCE)
    source = _mistaken_points(depth, time_s, faults)
    rows = np.arange(len(time_s))[:, None]
    xy, depth = xy[rows, source], depth[rows, source]
    xy += random.normal(scale=faults.noise_px, size=xy.shape)
    xy += (
        _throws(random, xy.shape[:2], faults.outliers)
        * (walk.plan.height_m * camera.focal_px / hips_m)[..., None]
    )
    lost = (
        ~np.all((xy >= 0) & (xy <= np.array(camera.size) - 1), axis=2) | within(faults.gaps, time_s)[:, None]
    )
    xy[lost], depth[lost], confidence[lost] = np.nan, np.nan, 0.0
    seen = np.flatnonzero(~lost.all(axis=1))
    if not len(seen):
        return None
    shown = slice(seen[0], seen[-1] + 1)
    return Landmarks(time_s[shown], xy[shown], confidence[shown], depth[shown])


def _mistaken_points(depth: Floats, time_s: Floats, faults: _Faults) -> np.ndarray:
    """For each frame and point, the true point that is reported in its place."""
    source = np.tile(np.arange(len(Point)), (len(time_s), 1))
    swapped, collapsed = within(faults.swaps, time_s), within(faults.collapses, time_s)
    left_is_far = depth[:, Point.LEFT_HIP] > depth[:, Point.RIGHT_HIP]
    source[np.flatnonzero(swapped | (collapsed & left_is_far))[:, None], _LEFT_LEG] = _RIGHT_LEG
    source[np.flatnonzero(swapped | (collapsed & ~left_is_far))[:, None], _RIGHT_LEG] = _LEFT_LEG
    return source


def _throws(random: np.random.Generator, shape: tuple[int, ...], share: float) -> Floats:
    """Displacements in statures; zero for all but `share` of the leg points."""
    thrown = (random.random(shape) < share) & np.isin(np.arange(len(Point)), _LEFT_LEG + _RIGHT_LEG)
    direction = random.uniform(0, 2 * np.pi, shape)
    distance = thrown * random.uniform(0.1, 0.3, shape)
    return np.stack([distance * np.cos(direction), distance * np.sin(direction)], axis=-1)
