"""The further measures of a walk that is built from sines, so that its answers are known."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.catalogue.complexity import WALK_SPECS
from gaitvid.analysis.complexity.measures import measure_complexity
from gaitvid.analysis.settings import Settings
from gaitvid.core.landmarks import Point, point
from gaitvid.core.types import JOINTS, SIDES
from gaitvid.kinematics.walk import Pass, Stride, Walk

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STRIDE_S, RATE_HZ = 1.2, 50.0
PARTS = ("knee", "ankle", "heel", "toe", "elbow", "wrist")


def make_pass(number, strides, jitter):
    time_s = np.arange(0, (strides + 0.6) * STRIDE_S, 1 / RATE_HZ)
    random = np.random.default_rng(number)
    angles, points = {}, np.zeros((len(time_s), len(Point), 2))
    for side, lag in zip(SIDES, (0, np.pi), strict=True):
        phase = 2 * np.pi * time_s / STRIDE_S - lag
        for order, joint in enumerate(JOINTS):
            angles[f"{side}_{joint}"] = 25 * np.sin(phase + order) + random.normal(0, jitter, len(time_s))
        for part in PARTS:
            # An ellipse, which is slow at its two ends.
            points[:, point(side, part)] = np.column_stack([0.3 * np.sin(phase), 0.1 * np.cos(phase)])
    points += random.normal(0, jitter / 200, points.shape) + time_s[:, None, None] * [1.4, 0]
    return Pass(number, time_s, angles, angles, np.ones(len(time_s), dtype=bool), points=points)


def make_walk(passes=3, strides=4, jitter=0.0):
    def stride(number, side, index):
        start, end = ((index + later + SIDES.index(side) / 2) * STRIDE_S for later in (0, 1))
        return Stride(side, number, start, end, toe_off_s=start + (0.70, 0.73, 0.76)[index % 3])

    numbers = range(1, passes + 1)
    found = tuple(stride(n, side, index) for n in numbers for index in range(strides) for side in SIDES)
    return Walk(RATE_HZ, tuple(make_pass(n, strides, jitter) for n in numbers), found, leg_length_m=0.8)


def values_of(walk, **changes):
    measured = measure_complexity(walk, Settings().changed("complexity", **changes))
    assert set(measured.values) == {spec.name for spec in WALK_SPECS} <= set(CATALOGUE)
    assert all((item.value is None) == bool(item.reason) for item in measured.values.values())
    return measured.values


@pytest.fixture(scope="module")
def regular():
    return values_of(make_walk())


def test_a_perfectly_regular_walk(regular):
    expected = {
        "left_leg_recurrence_c1": 1,
        "body_recurrence_c2": 1,
        "right_arm_recurrence_deviation_frames": 0,
        "recurrence_step_period_s_per_m": STRIDE_S / 0.8,
        "left_recurrence_stance_sd_s": 0.03 * (2 / 3) ** 0.5,
        "right_recurrence_swing_sd_s": 0.03 * (2 / 3) ** 0.5,
        "left_recurrence_arm_range": 0.6,
    }
    assert {name: regular[name].value for name in expected} == pytest.approx(expected, abs=1e-3)
    assert regular["left_hip_knee_chain_h"].tier == "exploratory"


@pytest.mark.parametrize(
    "name",
    ["left_hip_knee_chain_h", "right_knee_differential_chain_h", "left_leg_recurrence_deviation_frames"],
)
def test_irregularity_raises_the_measures(regular, name):
    assert values_of(make_walk(jitter=2.0))[name].value > 1.3 * regular[name].value


def test_the_order_of_passes_adds_no_artefact():
    walk = make_walk(passes=8, strides=3, jitter=0.3)
    forward, backward = values_of(walk), values_of(replace(walk, passes=walk.passes[::-1]))
    for name, item in forward.items():
        assert backward[name].value == (item.value and pytest.approx(item.value, rel=1e-6)), name


def test_spectral_entropy_does_not_follow_the_length_of_passes(regular):
    treadmill = values_of(make_walk(passes=1, strides=40))
    name = "left_knee_spectral_entropy"
    assert treadmill[name].value == pytest.approx(regular[name].value, rel=0.03)


def test_details_for_drawing_survive_pickling():
    measured = pickle.loads(pickle.dumps(measure_complexity(make_walk(passes=1, strides=26), Settings())))
    window = measured.recurrences["left_leg"]
    assert (
        window.structure.matrix().shape == (108, 108) == (len(window.time_s), len(window.structure.symbols))
    )
    assert window.window_count == 24
    assert measured.chains["left_knee_differential"].paths[0].shape[1] == 3
    assert np.abs(measured.chains["knees"].paths[0]).max() == pytest.approx(25, abs=1)
    spectrum = measured.curves["Left knee: spectrum"]
    assert spectrum.x[measured.spectra["left_knee"].argmax()] == pytest.approx(1 / STRIDE_S, abs=0.1)
    assert measured.values["knees_chain_h"].tier == "adequate"


def test_what_a_walk_cannot_support_has_a_reason():
    walk = make_walk()
    angles_only = replace(
        walk, passes=tuple(replace(pass_, points=None) for pass_ in walk.passes), leg_length_m=None
    )
    values = values_of(angles_only)
    assert "body points" in values["left_leg_recurrence_c1"].reason
    assert "height" in values["recurrence_step_period_s_per_m"].reason
    assert "64 strides" in values["left_stride_time_dfa_alpha"].reason
    assert "3 strides" in values_of(make_walk(strides=2))["left_leg_recurrence_c1"].reason
    assert "Too little" in values_of(make_walk(passes=1, strides=2))["knees_chain_h"].reason
    assert all(item.value is None for item in values_of(Walk(RATE_HZ, (), ())).values())


def test_hidden_and_far_arms_are_not_measured():
    walk = make_walk()
    for pass_ in walk.passes:
        pass_.points[::40, Point.LEFT_ELBOW] = np.nan
    strides = tuple(
        replace(stride, leg="far" if stride.side == "right" else "near") for stride in walk.strides
    )
    values = values_of(replace(walk, strides=strides))
    for name in ("left_arm_recurrence_c1", "right_arm_recurrence_c1", "right_recurrence_arm_range"):
        assert "No window" in values[name].reason
    assert values["right_leg_recurrence_c1"].value == 1
    markers = measure_complexity(replace(walk, strides=strides), Settings(), far_arm_hidden=False)
    assert markers.values["right_arm_recurrence_c1"].value == 1


def test_the_optional_methods_run(regular):
    values = values_of(make_walk(), recurrence_rule="markov", spectrum_order_by_fpe=True, chain_rotations=3)
    assert values["left_leg_recurrence_c1"].value == 1
    assert values["knees_chain_h"].value <= regular["knees_chain_h"].value
    assert values["left_knee_spectral_entropy"].value != regular["left_knee_spectral_entropy"].value
