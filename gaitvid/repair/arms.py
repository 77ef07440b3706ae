"""Which of the two arms that the network gives is the near one.

The far arm shows only while it is ahead of the body. The network then often gives it the near arm's name, or
puts both arms on it. The near arm swings with the far leg, however little, so its path is learnt from the
legs, a few seconds at a time, and each frame's two arms are held against that path.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from gaitvid.core.body import centre, frame_interval_s, running_median
from gaitvid.core.landmarks import point
from gaitvid.core.types import Bools, Floats, Side, other_side

FOREARM_PARTS = ("elbow", "wrist")
# Scatter of elbow and wrist about that path, in leg lengths, in clinic clips whose arms are rightly named.
_SCATTER = np.array([0.035, 0.06])
# In those clips, about how often the near arm has its own name, the far arm's, or none.
_SHARES = np.array([0.85, 0.1, 0.05])
_REACH = np.array([0.45, 0.8])  # leg lengths within which a misplaced elbow and wrist fall
_WINDOW_SD_S = 1.5  # more than a stride either way
_USUAL_SWING = np.array(
    [0.13, 0.28]
)  # of elbow and wrist in healthy walkers, per distance between the ankles
_ROUNDS = 5
_GLITCH_S = 0.25  # twice as long as the legs are usually misplaced
_LEAST_STEP = 0.1  # leg lengths between the ankles (RMS), below which the legs give no rhythm


def sort_arms(time_s: Floats, xy: Floats, leg_length: Floats, facing: int) -> tuple[Bools, Bools]:
    """For a stretch with the legs sorted: in which frames the arms are exchanged, and which arms are neither.

    The second has shape (frames, points). An arm that hangs still, or holds a frame, has a level path and
    keeps its name.
    """
    near: Side = "right" if facing > 0 else "left"
    far = other_side(near)
    forward = facing * (xy[..., 0] - centre(xy, "shoulder")[:, :1]) / leg_length[:, None]
    arms = np.stack([forward[:, [point(side, part) for part in FOREARM_PARTS]] for side in (near, far)])
    lead = forward[:, point(far, "ankle")] - forward[:, point(near, "ankle")]
    known = np.isfinite(lead) & np.isfinite(arms).all(axis=2).any(axis=0)
    lost = np.zeros(xy.shape[:2], dtype=bool)
    if len(time_s) < 3 or known.sum() * frame_interval_s(time_s) < _WINDOW_SD_S:
        return np.zeros(len(time_s), dtype=bool), lost
    lead = running_median(lead, time_s, _GLITCH_S)
    window = _WINDOW_SD_S / frame_interval_s(time_s)
    known &= gaussian_filter1d(lead**2, window) > _LEAST_STEP**2
    path = _near_path(time_s, np.where(known[:, None], arms, np.nan), lead, window)
    choice = np.where(known, _likelihoods(arms, path).argmax(axis=0), 0)
    # With both arms on one, the far arm's name is on the near arm or the other way round.
    together = known & (np.abs(arms[0] - arms[1]) < _SCATTER).all(axis=1)
    far_is_lost = together & (choice < 2) & (_USUAL_SWING[1] * np.abs(lead) > 2 * _SCATTER[1])
    for side, frames in zip(
        (near, far), ((choice == 2) & np.isfinite(arms[0, :, 0]), far_is_lost), strict=True
    ):
        lost[:, [point(side, part) for part in FOREARM_PARTS]] = frames[:, None]
    return choice == 1, lost


def _likelihoods(arms: Floats, path: Floats) -> Floats:
    """Shape (3, frames): the near arm is the one so named, the other, or neither."""
    density = np.exp(-0.5 * (((arms - path) / _SCATTER) ** 2).sum(axis=2)) / (2 * np.pi * _SCATTER.prod())
    return _SHARES[:, None] * np.vstack([np.nan_to_num(density), np.full(len(path), 1 / _REACH.prod())])


def _near_path(time_s: Floats, arms: Floats, lead: Floats, window: float) -> Floats:
    """Expectation maximisation from two starts, the network's names and a usual swing; the likelier wins."""
    pace = np.gradient(gaussian_filter1d(lead, window / 30), time_s)
    terms = np.column_stack([np.ones_like(lead), time_s - time_s.mean(), lead, pace / (pace.std() + 1e-9)])
    named = np.isfinite(arms).all(axis=2) * np.array([[1.0], [0.0]])
    usual = _USUAL_SWING * lead[:, None]
    paths = [
        _regression(terms, arms, named, window),
        usual + _regression(terms[:, :2], arms - usual, named, window),
    ]
    for _ in range(_ROUNDS):
        shares = [_likelihoods(arms, path) for path in paths]
        paths = [_regression(terms, arms, (share / share.sum(axis=0))[:2], window) for share in shares]
    return max(paths, key=lambda path: np.log(_likelihoods(arms, path).sum(axis=0)).sum())


def _regression(terms: Floats, arms: Floats, weights: Floats, window: float) -> Floats:
    """The arms' weighted places as a sum of the terms, fitted in a bell-shaped window about each frame."""
    total = (weights[..., None] * np.nan_to_num(arms)).sum(axis=0)
    normal, moments = (
        gaussian_filter1d(terms[:, :, None] * other[:, None, :], window, axis=0, mode="constant")
        for other in (weights.sum(axis=0)[:, None] * terms, total)
    )
    ridge = 1e-6 * np.eye(terms.shape[1])
    return np.einsum("ft,ftp->fp", terms, np.linalg.solve(normal + ridge, moments))
