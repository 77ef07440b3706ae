"""Joint centres from skin markers. Positions have shape (frames, 3) and are in metres."""

import numpy as np

from gaitvid.core.types import Floats, Side

_MIN_FRAMES = 30
_MIN_RANGE_DEG = 15


def hip_centre(side: Side, left_asis: Floats, right_asis: Floats, back: Floats, feet: Floats) -> Floats:
    """The regression of Harrington et al. (2007) on pelvic width and depth.

    `back` is the middle of the posterior spines, or the sacrum. `feet` is any point low on the body;
    it tells which way is down, so that the handedness of the lab's axes does not matter.
    """
    origin = (left_asis + right_asis) / 2
    width = np.nanmedian(np.linalg.norm(right_asis - left_asis, axis=1))
    depth = np.nanmedian(np.linalg.norm(origin - back, axis=1))
    right = _unit(right_asis - left_asis)
    up = _unit(np.cross(right, origin - back))
    forward = np.cross(up, right)
    if np.nansum(up * (origin - feet)) < 0:
        up = -up
    outward = right if side == "right" else -right
    behind, below, beside = 0.24 * depth + 0.0099, 0.30 * width + 0.0109, 0.33 * width + 0.0073
    return origin - behind * forward - below * up + beside * outward


def functional_centre(upper: list[Floats], lower: list[Floats]) -> Floats | None:
    """The point about which two marker clusters turn (SCoRE; Ehrig et al. 2006), or None if it is unsure.

    A hinge leaves the point free along its axis. There it is put nearest to the clusters, which does not
    move it in the side view.
    """
    if min(len(upper), len(lower)) < 3:
        return None
    clusters = [np.stack(markers, axis=1) for markers in (upper, lower)]
    seen = np.all([np.isfinite(cluster).all(axis=(1, 2)) for cluster in clusters], axis=0)
    if seen.sum() < _MIN_FRAMES:
        return None
    (turn_a, middle_a), (turn_b, middle_b) = (_poses(cluster[seen]) for cluster in clusters)
    cosines = (np.einsum("fij,fij->f", turn_a, turn_b) - 1) / 2
    if cosines.min() > np.cos(np.radians(_MIN_RANGE_DEG)):
        return None
    system = np.concatenate([turn_a, -turn_b], axis=2).reshape(-1, 6)
    u, strengths, vt = np.linalg.svd(system, full_matrices=False)
    # The weakest of the six directions is the hinge's axis.
    local = vt[:5].T @ (u[:, :5].T @ (middle_b - middle_a).ravel() / strengths[:5])
    centre = np.full((len(seen), 3), np.nan)
    centre[seen] = (turn_a @ local[:3] + middle_a + turn_b @ local[3:] + middle_b) / 2
    return centre


def _poses(cluster: Floats) -> tuple[Floats, Floats]:
    """Each frame's rotation from the first frame (Kabsch), and its centroid."""
    middle = cluster.mean(axis=1)
    shape = cluster - middle[:, None]
    u, _, vt = np.linalg.svd(np.einsum("fmi,mj->fij", shape, shape[0]))
    u[:, :, 2] *= np.sign(np.linalg.det(u @ vt))[:, None]
    return u @ vt, middle


def _unit(vectors: Floats) -> Floats:
    length = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / np.where(length > 0, length, np.nan)
