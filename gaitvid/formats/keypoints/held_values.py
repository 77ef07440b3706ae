"""Sports2D and many scripts repeat the last value while they see nothing, which looks like a halt.

Sports2D filters afterwards. That blurs both ends of a gap, so its values are not exactly equal.
"""

import numpy as np

from gaitvid.core.body import frame_interval_s
from gaitvid.core.landmarks import point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import SIDES, Bools, Floats

_SHORTEST_HOLD_S = 0.1
_MOST_RESTS_PER_S = 2
_BLUR_S = 0.35  # by when the ringing of a 6 Hz filter has died down
# In leg lengths a second. From a standstill, no knee gets so fast within the blur.
_STILL, _LEAP = 0.02, 2.0
_STILL_DEG_PER_S = 0.5  # a network's jitter alone turns a standing leg ten times as fast


def held_frames(time_s: Floats, xy: Floats) -> Bools:
    """The frames in which a shank stops dead, and its knee then leaps. `xy` is in leg lengths.

    A foot alone tells nothing: it does just that in every stride.
    """
    speed = np.linalg.norm(np.diff(xy, axis=0), axis=2) / np.diff(time_s)[:, None]
    held = np.zeros(len(time_s), dtype=bool)
    # Where points lie on a grid, as OpenPose's do, a resting leg repeats itself. A whole body does not.
    others = np.fmax.reduce(speed, axis=1) if _is_on_a_grid(time_s, speed) else 0.0
    for side in SIDES:
        knee, ankle = speed[:, point(side, "knee")], speed[:, point(side, "ankle")]
        for run in _holds(time_s, np.maximum(knee, ankle) + others < _STILL):
            frames = _with_blur(time_s, run)
            held[frames] |= (knee[run.stop : frames.stop] > _LEAP).any()
    return held


def _is_on_a_grid(time_s: Floats, speed: Floats) -> bool:
    """Then the knees rest for a frame or two, again and again."""
    rests = sum(len(true_runs(speed[:, point(side, "knee")] < _STILL)) for side in SIDES)
    return bool(rests > _MOST_RESTS_PER_S * (time_s[-1] - time_s[0]))


def held_angles(time_s: Floats, degrees: Floats) -> Bools:
    """The samples in which all of one leg's angles (samples, joints) stop dead."""
    speed = np.fmax.reduce(np.abs(np.diff(degrees, axis=0)), axis=1) / np.diff(time_s)
    held = np.zeros(len(time_s), dtype=bool)
    for run in _holds(time_s, speed < _STILL_DEG_PER_S):
        held[_with_blur(time_s, run)] = True
    return held


def held_warning(name: str, time_s: Floats, held: Bools) -> tuple[str, ...]:
    if not held.any():
        return ()
    return (
        f"{name} repeats its last values where the other program saw nothing, first at about "
        f"{time_s[held][0] + _BLUR_S:.1f} s. In all, {held.sum() * frame_interval_s(time_s):.1f} s of them "
        "are left out.",
    )


def _holds(time_s: Floats, still: Bools) -> list[slice]:
    """`still` is about the steps between samples, and so are the runs."""
    return [run for run in true_runs(still) if time_s[run.stop] - time_s[run.start] >= _SHORTEST_HOLD_S]


def _with_blur(time_s: Floats, run: slice) -> slice:
    start, stop = np.searchsorted(time_s, [time_s[run.start] - _BLUR_S, time_s[run.stop] + _BLUR_S])
    return slice(int(start), int(stop) + 1)
