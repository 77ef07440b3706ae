from dataclasses import replace

import numpy as np
import pytest

from gaitvid.core.landmarks import point
from tests.walks import analysed, filmed

NEAR, FAR = ([point(side, part) for part in ("elbow", "wrist")] for side in ("right", "left"))


@pytest.fixture(scope="module")
def tracking():
    return filmed(passes=1, walkway_m=6)[1]


def with_points(tracking, xy):
    return replace(tracking, people=(replace(tracking.people[0], xy=xy),))


def swing(tracking):
    return analysed(tracking).features["right_arm_swing_deg"]


@pytest.mark.parametrize("far_keeps_its_place", [True, False], ids=["both on one", "exchanged"])
def test_the_near_arm_put_on_the_far_one_is_mended(tracking, far_keeps_its_place):
    true = tracking.people[0].xy
    ahead = true[:, FAR[1], 0] - true[:, NEAR[1], 0]
    frames = np.flatnonzero(ahead > np.nanpercentile(ahead, 88))[:, None]
    xy = true.copy()
    xy[frames, NEAR] = true[frames, FAR]
    if not far_keeps_its_place:
        xy[frames, FAR] = true[frames, NEAR]
    analysis = analysed(with_points(tracking, xy))
    error = np.abs(analysis.repaired.landmarks.xy[frames, NEAR, 0] - true[frames, NEAR, 0])
    assert np.nanmax(error) < 0.2 * np.nanmax(ahead)
    assert analysis.features["right_arm_swing_deg"] == pytest.approx(swing(tracking), abs=3)


def test_an_arm_that_hangs_still_is_not_given_the_others_swing(tracking):
    xy = tracking.people[0].xy.copy()
    shoulder = xy[:, [point("right", "shoulder")]]
    xy[:, NEAR] = shoulder + np.nanmedian(np.linalg.norm(xy[:, NEAR] - shoulder, axis=2), axis=0)[:, None] * (
        0,
        1,
    )
    assert swing(tracking) > 15
    assert swing(with_points(tracking, xy)) < 2
