from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.plausibility import checked
from gaitvid.analysis.results import Quality
from tests.walks import analysed, filmed

FAULTS = {
    "heels_together": (lambda s: replace(s, opposite_heel_strike_s=s.end_s - 0.03), "left_step_time_s"),
    "impossible_steps": (lambda s: replace(s, step_length=-0.5), "cadence_steps_per_min"),
    "impossible_stance": (lambda s: replace(s, toe_off_s=s.start_s + 0.2), "right_stance_percent"),
}


@pytest.fixture(scope="module")
def walk():
    return analysed(filmed(passes=1, walkway_m=6, flying_start=True)[1]).walk


def withheld(remarks, *names):
    return set(Quality(tuple(remarks)).withheld(names))


@pytest.mark.parametrize("code", FAULTS)
def test_many_impossible_strides_withhold_what_they_spoil(walk, code):
    spoil, feature = FAULTS[code]
    _, remarks = checked(replace(walk, strides=tuple(map(spoil, walk.strides))))
    assert code in [remark.code for remark in remarks]
    assert withheld(remarks, feature, "walk_time_s", "stride_count") == {feature}


@pytest.mark.parametrize("code", FAULTS)
def test_a_single_impossible_stride_is_left_out(walk, code):
    wrong = walk.used_strides()[2]
    strides = tuple(FAULTS[code][0](stride) if stride == wrong else stride for stride in walk.strides)
    mended, remarks = checked(replace(walk, strides=strides))
    assert remarks == []
    assert mended.used_strides() == [stride for stride in walk.used_strides() if stride != wrong]


def test_a_sliding_skeleton_gives_no_lengths(walk):
    (pass_,) = walk.passes
    sliding = replace(pass_, points=pass_.points + pass_.time_s[:, None, None] * np.array([1.0, 0]))
    _, remarks = checked(replace(walk, passes=(sliding,)))
    assert withheld(remarks, "speed_m_per_s", "cadence_steps_per_min", "left_knee_rom_deg") == {
        "speed_m_per_s"
    }


def test_a_step_to_gait_with_a_paretic_leg_passes(walk):
    """The left foot lands a little behind the right, soon after it, and stands for half of the stride."""

    def step_to(stride):
        share, stance, length = (0.25, 0.5, -0.1) if stride.side == "left" else (0.75, 0.88, 0.5)
        return replace(
            stride,
            opposite_heel_strike_s=stride.end_s - share * stride.stride_time_s,
            opposite_toe_off_s=None,
            toe_off_s=stride.start_s + stance * stride.stride_time_s,
            step_length=length,
            stride_length=0.4,
        )

    lame = replace(walk, strides=tuple(map(step_to, walk.strides)))
    passed, remarks = checked(lame)
    assert (passed.strides, remarks) == (lame.strides, [])


def test_a_simulated_one_sided_walk_loses_nothing():
    analysis = analysed(filmed(passes=1, walkway_m=3, asymmetry=0.5, stride_time_s=1.7, step_length_m=0.3)[1])
    assert analysis.features["step_time_asymmetry_percent"] > 15
    assert not analysis.quality.withheld(analysis.values)
