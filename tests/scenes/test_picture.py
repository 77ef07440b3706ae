"""What the tracker notes of the picture itself."""

import av
import cv2
import numpy as np
import pytest

from gaitvid.core.landmarks import Point
from gaitvid.pose.background import Background
from gaitvid.video.frames import Frame
from gaitvid.video.geometry import Geometry
from gaitvid.video.planar import to_planar
from gaitvid.video.thinning import ChangeMeter
from tests.walks import filmed

WALL = cv2.resize(np.random.default_rng(0).integers(60, 140, (40, 150), np.uint8), (1500, 400))


def offered(watcher, pictures, rate_hz):
    for index, pixels in enumerate(pictures):
        stored = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), format="gray")
        watcher.offer(to_planar(Frame(index / rate_hz, stored, Geometry(*pixels.shape[::-1]))))
    return watcher


def with_figure(x, top=0):
    picture = WALL[:360, :640].copy()
    picture[top:300, x : x + 60] = 250
    return picture


def test_a_copy_changes_nothing_and_a_cut_much():
    shares = offered(ChangeMeter(), [with_figure(x) for x in (100, 105, 105, 150)], 30).shares
    assert shares[1:] == pytest.approx(np.array([10, 0, 90]) * 300 / (640 * 360))


@pytest.mark.parametrize("top", [0, 20])
def test_a_figure_that_reaches_the_top_edge_is_noted(top):
    found = offered(Background(), [with_figure(100 + 10 * n, top) for n in range(10)], 10).top_change_x(
        np.array([0.5])
    )
    assert np.isnan(found[0]) if top else abs(found[0] - 180) < 45


def test_a_changing_exposure_does_not_move_the_scenery():
    folds = cv2.GaussianBlur(WALL[:360, :640], (0, 0), 4) + np.linspace(0, 100, 640)
    pictures = [(folds * (1 - 0.1 * n)).astype(np.uint8) for n in range(6)]
    assert np.abs(offered(Background(), pictures, 5).shift(np.arange(6) / 5, [])).max() < 1


def test_a_portrait_camera_that_follows_past_a_bare_stretch_is_measured_by_the_standing_foot():
    (walker,) = filmed(passes=1, walkway_m=4, flying_start=True, noise_px=0)[1].people
    xy = walker.xy[:60] * 0.5
    left = np.rint(xy[:, Point.LEFT_HIP, 0] - xy[0, Point.LEFT_HIP, 0]).astype(int)
    xy[..., 0] += 110 - xy[0, Point.LEFT_HIP, 0] - left[:, None]
    pictures = [
        WALL[:, x : x + 224] if index < 20 else np.full((400, 224), 99, np.uint8)
        for index, x in enumerate(left)
    ]
    person = type(walker)(walker.time_s[:60], xy, walker.confidence[:60])
    shift = offered(Background(), pictures, 30).shift(person.time_s, [person])
    assert shift[54, 0] == pytest.approx(-left[54], rel=0.1)
