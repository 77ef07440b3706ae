from dataclasses import replace

import numpy as np
import pytest

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Point
from gaitvid.repair.edits import Edits, KnownDistance
from gaitvid.repair.person import choose_person, person_at
from gaitvid.simulate.camera import Camera, framed
from gaitvid.simulate.walker import companion_of, simulate_walk
from tests.walks import analysed, angle_error, filmed, remark_codes

ASKEW = Camera(height_m=2.2, distance_m=4.5, tilt_deg=15, roll_deg=4, yaw_deg=12)


def test_perspective_is_undone():
    truth, tracking = filmed(ASKEW)
    corrected = analysed(tracking)
    plain = analysed(tracking, settings=corrected.settings.changed("repair", correct_perspective=False))
    assert angle_error(corrected, truth, "left_hip") < 2 < 4 < angle_error(plain, truth, "left_hip")
    assert corrected.features["left_stride_length_m"] == pytest.approx(
        truth.features["left_stride_length_m"], rel=0.05
    )
    assert all(word in corrected.quality.corrections[0] for word in ("tilt", "roll", "obliquity"))


def test_a_level_camera_is_not_corrected():
    assert analysed(filmed()[1]).quality.corrections[0].startswith("No perspective")


def test_a_known_distance_gives_the_scale_without_a_height():
    truth, tracking = filmed(ASKEW)
    start, end = framed(truth, ASKEW).project(np.array([[[-1.5, 0, 0], [1.5, 0, 0]]]))[0][0]
    edits = Edits(known_distance=KnownDistance(start=tuple(start), end=tuple(end), metres=3))
    speed = analysed(tracking, edits, height_m=None).features["speed_m_per_s"]
    assert speed == pytest.approx(truth.features["speed_m_per_s"], rel=0.04)


def test_the_walker_is_followed_rather_than_a_helper_or_a_larger_bystander():
    truth, _ = filmed()
    _, tracking = filmed(faults={"others": [simulate_walk(companion_of(truth.plan))]})
    walker, helper = tracking.people
    standing = 1.5 * walker.xy[:1] + np.random.default_rng(0).normal(0, 2, walker.xy.shape)
    crowd = replace(tracking, people=(replace(walker, xy=standing), helper, walker))
    assert choose_person(crowd, None, "walk") == 3
    assert "several_people" in remark_codes(analysed(crowd))
    assert analysed(crowd, Edits(person=2)).repaired.person == 2
    assert person_at(crowd, walker.time_s[90], *walker.xy[90, Point.LEFT_KNEE]) == 3
    assert person_at(crowd, walker.time_s[90], 5000, 5000) is None
    with pytest.raises(InputError, match="no person 4"):
        choose_person(crowd, 4, "walk")


def test_a_wide_lens_is_undone():
    truth, tracking = filmed(passes=1)
    person, middle = tracking.people[0], np.array(tracking.frame_size) / 2
    offset = person.xy - middle
    bent = middle + offset / (1 + 0.15 * (offset**2).sum(axis=-1, keepdims=True) / middle[0] ** 2)
    analysis = analysed(replace(tracking, people=(replace(person, xy=bent),)))
    assert "lens distortion" in analysis.quality.corrections[0]
    assert analysis.features["speed_m_per_s"] == pytest.approx(truth.features["speed_m_per_s"], rel=0.03)
