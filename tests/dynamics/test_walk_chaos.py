"""The chaos features of a walk."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.catalogue.chaos import SPECS
from gaitvid.analysis.chaos.centre import centre_height
from gaitvid.analysis.chaos.measures import measure_chaos
from gaitvid.analysis.chaos.portrait import portrait
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import UsageError
from gaitvid.core.landmarks import Point
from gaitvid.core.records import AngleRecord
from gaitvid.kinematics.assemble import pool_walks
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from validation.chaos_walks import DESCRIPTORS, filmed, in_passes, real_records, walk_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SETTINGS = Settings()


@pytest.fixture(scope="module")
def walk():
    tracking = to_tracking(simulate_walk(WalkPlan(passes=9)), noise_px=0.5)
    return analyze_recording(Recording("walk", tracking, ""), SETTINGS, dynamics=False).walk


@pytest.fixture(scope="module")
def measured(walk):
    return measure_chaos(walk, SETTINGS)


@pytest.fixture(scope="module")
def treadmill():
    simulated = simulate_walk(WalkPlan(treadmill=True, duration_s=40))
    return AngleRecord(simulated.time_s, {"left_knee": simulated.angles["left_knee"]})


def values_of(record, **choices):
    return measure_chaos(walk_of(record), SETTINGS.changed("chaos", **choices)).values


def test_a_walkway_recording_gives_the_36_descriptors_with_interval_tier_and_noise(walk, measured):
    assert len(DESCRIPTORS) == 36
    assert list(measured.values) == [spec.name for spec in SPECS]
    for name in DESCRIPTORS:
        item = measured.values[name]
        assert 0 < item.interval[0] < item.value < item.interval[1]
        assert (item.tier, item.noise) == ("adequate", walk.noise_deg[name.rsplit("_", 2)[0]])


def test_only_the_long_term_exponent_needs_more_than_passes(measured):
    absent = {name: item.reason for name, item in measured.values.items() if item.value is None}
    assert len(absent) == 7
    assert all(name.endswith("long_per_stride") and "unbroken" in reason for name, reason in absent.items())


def test_exponent_is_per_second_and_per_stride_over_half_a_stride(measured):
    per_second, per_stride = (
        measured.values[f"left_hip_delay_lle{end}"].value for end in ("", "_per_stride")
    )
    assert per_stride / per_second == pytest.approx(1.08, rel=0.02)
    curve = measured.signals["left_hip"].spaces["delay"]["lle"].curve
    assert curve.fit_range == pytest.approx((0, 0.54), abs=0.01)
    assert np.polyfit(curve.x[:28], curve.y[:28], 1)[0] == pytest.approx(per_second, rel=0.03)


def test_results_repeat_and_pickle(walk, measured):
    assert pickle.loads(pickle.dumps(measure_chaos(walk, SETTINGS))).values == measured.values


def test_a_clip_pooled_twice_counts_once(walk, measured):
    twice = measure_chaos(pool_walks([walk, walk]), SETTINGS).values
    assert [twice[name].value for name in DESCRIPTORS] == [
        measured.values[name].value for name in DESCRIPTORS
    ]


@pytest.mark.parametrize("passes", [0, 1])
def test_too_little_walking_gives_every_name_a_reason(walk, passes):
    strides = tuple(stride for stride in walk.strides if stride.pass_number <= passes)
    found = measure_chaos(replace(walk, passes=walk.passes[:passes], strides=strides), SETTINGS)
    assert len(found.values) == len(SPECS) and not found.signals
    assert all(item.value is None and item.reason for item in found.values.values())


def test_an_absent_a_constant_and_a_jitter_only_signal_are_unavailable(treadmill):
    jitter = np.random.default_rng(0).normal(size=len(treadmill.time_s))
    values = values_of(
        replace(treadmill, angles={**treadmill.angles, "right_ankle": 0 * jitter, "left_ankle": jitter})
    )
    assert "no right knee angle" in values["right_knee_delay_lle"].reason
    assert "constant" in values["right_ankle_delay_lle"].reason
    assert "jitters" in values["left_ankle_differential_apen"].reason
    assert values["left_knee_stability_long_per_stride"].value is not None


def test_an_equal_stride_count_ignores_the_rest_of_the_walk(treadmill):
    shorter = AngleRecord(treadmill.time_s[:2_500], {"left_knee": treadmill.angles["left_knee"][:2_500]})
    whole, part = (
        values_of(walked, stride_count=12)["left_knee_differential_apen"] for walked in (treadmill, shorter)
    )
    assert whole.value == pytest.approx(part.value, rel=0.01)
    assert whole.tier == "exploratory"
    assert "equal count of 60" in values_of(treadmill, stride_count=60)["left_knee_delay_lle"].reason


def test_a_fixed_embedding_is_used(treadmill):
    values = values_of(treadmill, delay_s=0.1, dimension=5)
    assert values["left_knee_embedding_delay_s"].value == pytest.approx(0.1)
    assert values["left_knee_embedding_dimension"].value == 5
    assert values["left_knee_delay_apen"].value != values_of(treadmill)["left_knee_delay_apen"].value


def test_a_fit_range_longer_than_the_passes_gives_a_reason(treadmill):
    values = values_of(in_passes(treadmill, 3.5), fit_start_strides=4, fit_end_strides=10)
    assert "too short" in values["left_knee_differential_lle"].reason


def test_surrogates_come_on_request(treadmill):
    assert values_of(treadmill)["left_knee_delay_lle"].surrogate_p is None
    assert (
        0.05 <= values_of(treadmill, surrogates=39, stride_count=10)["left_knee_delay_lle"].surrogate_p <= 1
    )
    with pytest.raises(UsageError, match="39"):
        SETTINGS.changed("chaos", surrogates=10)


def test_a_surrogate_test_that_cannot_be_made_says_why(treadmill):
    item = values_of(treadmill, surrogates=39, stride_count=5)["left_knee_differential_cordim"]
    assert item.value is not None
    assert item.surrogate_p is None
    assert "6 whole cycles" in item.surrogate_reason


@pytest.mark.parametrize("lead_deg", [0, 40, -100])
def test_arm_leg_phase_is_the_lead_of_the_shoulder_over_the_opposite_hip(treadmill, lead_deg):
    phase = 2 * np.pi * treadmill.time_s / 1.083
    swings = {"right_hip": 20 * np.sin(phase), "left_shoulder": 5 + 9 * np.sin(phase + np.radians(lead_deg))}
    values = values_of(replace(treadmill, angles={**treadmill.angles, **swings}))
    assert values["left_arm_leg_phase_deg"].value == pytest.approx(lead_deg, abs=1)
    assert values["left_arm_leg_phase_sd_deg"].value < 2
    assert "no right shoulder" in values["right_arm_leg_phase_deg"].reason


def test_an_arm_with_its_own_rhythm_has_no_mean_phase(treadmill):
    swings = {
        name: 15 * np.sin(speed * treadmill.time_s)
        for name, speed in (("right_hip", 5.8), ("left_shoulder", 8))
    }
    values = values_of(replace(treadmill, angles={**treadmill.angles, **swings}))
    assert "not swing in time" in values["left_arm_leg_phase_deg"].reason
    assert values["left_arm_leg_phase_sd_deg"].value > 90


def test_centre_of_mass_of_a_standing_body_is_at_its_usual_height():
    shares_of_stature = {"SHOULDER": 0.818, "HIP": 0.53, "KNEE": 0.285, "ANKLE": 0.039}
    points = np.array([[(0, shares_of_stature.get(point.name.split("_")[-1], np.nan)) for point in Point]])
    assert 0.55 < centre_height(points)[0] < 0.6
    assert centre_height(points + 1) == pytest.approx(centre_height(points) + 1)


@pytest.mark.parametrize("space", ["differential", "delay"])
def test_portrait_points_are_on_the_clock_of_their_pass(walk, space):
    traces = portrait(walk, "left_knee", space, SETTINGS, 8).traces
    assert {trace.pass_number for trace in traces} == {pass_.number for pass_ in walk.passes}
    first = walk.passes[0]
    angles = np.interp(traces[0].time_s, first.time_s, first.angles["left_knee"])
    assert np.corrcoef(angles, traces[0].points[:, 0])[0, 1] == pytest.approx(1)
    assert portrait(walk, "com", space, SETTINGS).traces
    assert not portrait(walk, "tail", space, SETTINGS).traces


@pytest.fixture(scope="module")
def real(shared_data):
    records = real_records(shared_data)
    return {name: (record, values_of(filmed(record, 30))) for name, record in records.items()}


def test_real_walks_give_the_same_descriptors_at_24_30_and_60_fps(real):
    for record, at_30 in real.values():
        by_rate = [at_30, values_of(filmed(record, 24)), values_of(filmed(record, 60))]
        table = np.array([[values[name].value for name in DESCRIPTORS] for values in by_rate])
        assert (table.max(axis=0) / table.min(axis=0)).max() < 1.05


def test_shuffled_passes_of_three_strides_add_no_artefact(real):
    """Less data scatters each value, within its interval; an artefact would shift them all one way."""
    changes, covered = [], []
    for record, whole in real.values():
        stride_s = np.median([stride.stride_time_s for stride in walk_of(record).used_strides()])
        cut = values_of(in_passes(filmed(record, 30), 3 * stride_s))
        changes += [cut[name].value / whole[name].value - 1 for name in DESCRIPTORS]
        covered += [
            cut[name].interval[0] <= whole[name].value <= cut[name].interval[1] for name in DESCRIPTORS
        ]
    assert np.abs(np.reshape(changes, (-1, 3)).mean(axis=0)).max() < 0.06
    assert np.mean(covered) >= 0.95
