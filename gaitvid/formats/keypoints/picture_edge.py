"""Networks such as OpenPose and DeepLabCut pin a point that has left the picture to its edge.

They stay sure of it, and their files do not say where the edge is. A pinned foot moves the step's events.
"""

import numpy as np

from gaitvid.core.types import Bools, Floats

# In leg lengths.
_IN_LINE, _LEAST_SPAN = 0.01, 0.4
_AT_THE_EDGE = 0.2  # a foot's length: once its toes are out, the heel is misplaced too
_FEWEST_IN_LINE = 4


def pinned_points(xy: Floats) -> Bools:
    """The points at the picture's left or right edge, where they betray one. `xy` is in leg lengths."""
    x, y = np.moveaxis(xy, -1, 0)
    return _pinned(x - np.nanmin(x), y) | _pinned(np.nanmax(x) - x, y)


def _pinned(inward: Floats, y: Floats) -> Bools:
    """Only an edge lines up several joints, one above the other, at the farthest place that any reaches."""
    in_line = inward < _IN_LINE
    span = np.where(in_line, y, -np.inf).max(axis=1) - np.where(in_line, y, np.inf).min(axis=1)
    is_edge = np.any((in_line.sum(axis=1) >= _FEWEST_IN_LINE) & (span > _LEAST_SPAN))
    return (inward < _AT_THE_EDGE) & is_edge
