"""Places at which the legs would run on more smoothly with their names exchanged."""

import numpy as np

from gaitvid.core.body import frame_interval_s, known_mean, local_leg_length
from gaitvid.core.landmarks import Landmarks, point
from gaitvid.core.runs import true_runs
from gaitvid.core.types import Floats
from gaitvid.repair.record import Repaired

_REACH_S = 0.13  # on either side: about an eighth of a stride, over which a parabola follows the legs
CLEARLY_SMOOTHER = 0.03
"""In leg lengths (RMS): twice the scatter of tracked legs about their path."""


def gains(landmarks: Landmarks) -> Floats:
    """For each frame, how much smoother the legs' paths become if they are exchanged from that frame on.

    Exchanged legs jump, or seem to bounce off each other where they should cross.
    """
    time_s, xy = landmarks.time_s, landmarks.xy
    reach = max(round(_REACH_S / frame_interval_s(time_s)), 3)
    found = np.zeros(len(time_s))
    if len(time_s) < 2 * reach:
        return found
    apart = [
        xy[:, point("left", part), 0] - xy[:, point("right", part), 0] for part in ("ankle", "heel", "toe")
    ]
    lead = known_mean(np.stack(apart)) / local_leg_length(xy, time_s)
    windows = np.lib.stride_tricks.sliding_window_view(lead, 2 * reach)
    powers = np.vander(np.linspace(-1, 1, 2 * reach), 3)
    off_parabola = np.eye(2 * reach) - powers @ np.linalg.pinv(powers)
    kept, exchanged = ((windows * np.repeat([1, sign], reach)) @ off_parabola for sign in (1, -1))
    found[reach : len(time_s) - reach + 1] = np.nan_to_num(kept.std(axis=1) - exchanged.std(axis=1))
    return found


def contradicted_swaps_s(repaired: Repaired) -> list[float]:
    """When those of the user's leg swaps begin that break the legs' paths, and mend them nowhere."""
    if not repaired.swapped_by_user.any():
        return []
    gain = np.append(gains(repaired.landmarks), 0)
    return [
        float(repaired.landmarks.time_s[run.start])
        for run in true_runs(repaired.swapped_by_user)
        if gain[run.start] + gain[run.stop] > CLEARLY_SMOOTHER / 2
    ]
