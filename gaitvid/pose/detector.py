"""BlazePose's detector, which finds people by their faces and shoulders."""

import numpy as np

from gaitvid.core.types import Floats
from gaitvid.pose.network_files import DETECTOR, bundled_network
from gaitvid.pose.region import Region
from gaitvid.pose.runtime import Network
from gaitvid.video.planar import PlanarFrame

# (stride in pixels, anchors a cell) of each layer of the network's output.
_LAYERS = ((8, 2), (16, 2), (32, 6))
# Even odds would miss blurred faces. False finds are cheap, because the landmark network checks each one.
_MIN_LOGIT = -1.0
_MAX_FOUND = 4  # in one window; each is checked by the landmark network


class Detector:
    def __init__(self) -> None:
        self._network = Network(bundled_network(DETECTOR), darkest=-1)
        self._anchors = _anchors(self._network.side_px)

    def find(self, frame: PlanarFrame, window: Region) -> list[Region]:
        """The likely people in the square about `window`, likeliest first."""
        side_px = self._network.side_px
        matrix = window.to_upright(side_px, margin=1)
        outputs = self._network.run(frame.crop(matrix, side_px, side_px))
        logits, boxes = sorted(outputs, key=lambda output: output.shape[-1])
        found: list[Region] = []
        for index in np.argsort(-logits[:, 0], kind="stable")[: np.count_nonzero(logits > _MIN_LOGIT)]:
            hips, top = (boxes[index, 4:8].reshape(2, 2) + self._anchors[index]) @ matrix[:2, :2].T + matrix[
                :2, 2
            ]
            region = Region(hips[0], hips[1], max(float(np.linalg.norm(top - hips)), 1))
            if len(found) < _MAX_FOUND and all(region.offset(other) > 0.35 for other in found):
                found.append(region)
        return found


def search_windows(width: int, height: int) -> list[Region]:
    """The whole picture, then overlapping squares along it, in which people appear larger."""
    short, long = min(width, height), max(width, height)
    count = min(int(np.ceil((long - short) / (0.6 * short))) + 1, 6)
    along = np.linspace(short / 2, long - short / 2, count if count > 1 else 0)
    centres = [(at, height / 2) if width > height else (width / 2, at) for at in along]
    return [Region(width / 2, height / 2, long / 2), *(Region(x, y, short / 2) for x, y in centres)]


def _anchors(side_px: int) -> Floats:
    layers = []
    for stride, count in _LAYERS:
        centres = (np.arange(side_px // stride) + 0.5) * stride
        layers.append(np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2).repeat(count, axis=0))
    return np.concatenate(layers)
