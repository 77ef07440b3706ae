"""Force, stride and sway records whose answers are known from their construction."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.records.analyze import analyze_record
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.kinematics.force_events import force_events

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

STRIDE_S, STANCE_S = 1.1, 0.7
# One stance as straight lines: two peaks around a valley.
SHARES, LOADS = (0, 0.2, 0.5, 0.8, 1), (0, 1000, 700, 900, 0)
WEIGHT_N = 2 * np.trapz(LOADS, SHARES) * STANCE_S / STRIDE_S
UNSTEADY = (4.0, 7.0)


def analysed(source, **changes):
    return analyze_record(Recording("P001", source, ""), Settings().changed("complexity", **changes))


def codes(analysis):
    return {remark.code for remark in analysis.quality.remarks}


def force_record(step_times_s=(STRIDE_S / 2,) * 80, stance_s=STANCE_S, rate_hz=100):
    """The load rolls evenly from a heel sensor to a toe sensor. The left foot lands first, at 1.003 s."""
    strikes_s = 1.003 + np.r_[0, np.cumsum(step_times_s)]
    time_s = np.arange(0, strikes_s[-1] + 1.5, 1 / rate_hz)
    sensors = {"left": np.zeros((len(time_s), 2)), "right": np.zeros((len(time_s), 2))}
    for index, strike_s in enumerate(strikes_s):
        share = (time_s - strike_s) / stance_s
        load = np.interp(share, SHARES, LOADS)
        sensors["right" if index % 2 else "left"] += load[:, None] * np.column_stack([1 - share, share])
    totals = {side: forces.sum(axis=1) for side, forces in sensors.items()}
    return ForceRecord(time_s, totals, sensor_n=sensors, sensor_position=np.array([0.0, 1.0]))


def with_forces(record, change):
    return ForceRecord(record.time_s, {side: change(force.copy()) for side, force in record.force_n.items()})


@pytest.fixture(scope="module")
def steady():
    return analysed(force_record(rate_hz=500), contact_percent=0.5)


def test_timing_of_a_force_record(steady):
    expected = {
        "cadence_steps_per_min": 120 / STRIDE_S,
        "stride_count": 79,
        "left_stride_time_s": STRIDE_S,
        "right_stance_time_s": STANCE_S,
        "left_double_support_time_s": 2 * STANCE_S - STRIDE_S,
    }
    assert {name: steady.features[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert steady.quality.verdict == "good"
    assert (steady.walk.events[0].side, steady.walk.events[0].kind) == ("left", "heel_strike")
    assert steady.walk.events[0].time_s == pytest.approx(1.003, abs=0.003)


def test_shape_of_a_force_record(steady):
    expected = {
        "body_weight_n": WEIGHT_N,
        "left_loading_peak_bw": 1000 / WEIGHT_N,
        "right_push_off_peak_bw": 900 / WEIGHT_N,
        "midstance_force_bw": 742 / WEIGHT_N,
        "valley_depth_bw": 250 / WEIGHT_N,
        "peak_balance_ratio": 0.9,
        "loading_rate_bw_per_s": 1000 / WEIGHT_N / (0.2 * STANCE_S),
        "unloading_rate_bw_per_s": 900 / WEIGHT_N / (0.2 * STANCE_S),
        "stance_force_bw": STRIDE_S / STANCE_S / 2,
        # A load that rises evenly over the first 15 % has its centre at two thirds of that.
        "landing_point_percent": 10.3,
        "leaving_point_percent": 89.7,
    }
    assert {name: steady.features[name] for name in expected} == pytest.approx(expected, rel=0.03)
    assert steady.features["loading_peak_time_percent"] == pytest.approx(20, abs=1)
    assert steady.features["push_off_peak_time_percent"] == pytest.approx(80, abs=1)
    assert steady.features["roll_reversal_percent"] == pytest.approx(0, abs=1e-6)
    assert steady.features["force_curve_asymmetry_bw"] == pytest.approx(0, abs=1e-4)


def test_a_limp_shows_as_asymmetry():
    record = force_record()
    limping = analysed(ForceRecord(record.time_s, {**record.force_n, "right": 0.8 * record.force_n["right"]}))
    assert limping.features["loading_peak_asymmetry_bw"] == pytest.approx(200 / (0.9 * WEIGHT_N), rel=0.03)
    assert "single sensors" in limping.unavailable["heel_peak_bw"]


def test_gain_and_offset_of_the_insoles_change_no_timing_or_shape():
    plain = analysed(with_forces(force_record(), lambda force: force)).features
    scaled = analysed(with_forces(force_record(), lambda force: 1.7 * force + 40)).features
    names = [name for name in plain if name.endswith(("_s", "_bw")) and plain[name] is not None]
    assert [scaled[name] for name in names] == pytest.approx([plain[name] for name in names], abs=1e-6)


def test_noise_drift_and_a_scuff_move_no_event():
    record = force_record()
    noise = np.random.default_rng(0).normal(0, 4, len(record.time_s))
    scuff = 200 * np.exp(-(((record.time_s - 10.7) / 0.03) ** 2))
    disturbed = with_forces(record, lambda force: force + noise + record.time_s + scuff * (force == 0))
    clean, found = force_events(record, 0.03), force_events(disturbed, 0.03)
    assert [(event.side, event.kind) for event in found] == [(event.side, event.kind) for event in clean]
    assert [event.time_s for event in found] == pytest.approx([event.time_s for event in clean], abs=0.006)


def test_a_turn_divides_the_passes_and_stays_out_of_the_averages():
    analysis = analysed(force_record([0.55] * 40 + [0.68] * 3 + [0.55] * 40))
    assert len(analysis.walk.passes) == 2
    assert analysis.features["left_stride_time_s"] == pytest.approx(STRIDE_S, abs=0.001)
    assert "strides_left_out" in codes(analysis)


def test_no_stride_spans_missing_samples():
    record = force_record()
    analysis = analysed(
        with_forces(record, lambda force: np.where(abs(record.time_s - 20) < 0.1, np.nan, force))
    )
    assert not any(stride.start_s < 20 < stride.end_s for stride in analysis.walk.strides)
    assert "missing_samples" in codes(analysis)
    assert analysis.features["loading_peak_bw"] == pytest.approx(1000 / WEIGHT_N, rel=0.03)


def test_a_short_record_has_the_same_names_with_reasons(steady):
    short = analysed(force_record([0.55] * 5))
    assert list(short.values) == list(steady.values)
    assert "4 usable strides" in short.unavailable["force_chain_h"]
    assert short.quality.verdict == "poor"


@pytest.mark.parametrize(
    ("record", "code"),
    [
        (force_record([0.36] * 60, stance_s=0.25), "running"),
        (force_record(rate_hz=25), "low_rate"),
        (with_forces(force_record(), lambda force: force / 9.81), "force_unit"),
    ],
)
def test_doubtful_force_records_say_so(record, code):
    assert code in codes(analysed(record))


@pytest.mark.parametrize(
    "change",
    [
        lambda force: 0 * force,
        lambda force: np.nan * force,
        lambda force: 350 + force / 20,
        lambda force: np.random.default_rng(0).uniform(0, 500, len(force)),
    ],
    ids=["dead", "missing", "standing", "noise"],
)
def test_a_force_record_without_walking_is_refused(change):
    with pytest.raises(InputError, match="P001 shows no steady walking"):
        analysed(with_forces(force_record(), change))


def stride_record(count=300, turns=(100, 200)):
    stride_s = np.random.default_rng(0).normal(STRIDE_S, 0.022, count)
    stride_s[list(turns)] = UNSTEADY[: len(turns)]
    columns = {"double_support_time_s": 0.26 * stride_s}
    for side, swing in (("left", 0.36), ("right", 0.38)):
        columns |= {f"{side}_stride_time_s": stride_s, f"{side}_swing_time_s": swing * stride_s}
    return StrideRecord(np.cumsum(stride_s), columns)


def test_a_stride_record_without_its_turns():
    features = analysed(stride_record()).features
    assert features["left_stride_count"] == 298
    assert features["cadence_steps_per_min"] == pytest.approx(120 / STRIDE_S, rel=0.005)
    assert features["left_stride_time_cv_percent"] == pytest.approx(2, abs=0.15)
    assert (features["right_swing_percent"], features["double_support_percent"]) == pytest.approx((38, 26))
    assert features["swing_time_asymmetry_percent"] == pytest.approx(100 * 0.02 / 0.37)
    assert features["left_stride_time_dfa_alpha"] == pytest.approx(0.5, abs=0.15)


def test_a_change_of_pace_is_no_turn():
    stride_s = np.r_[np.full(150, 1.0), np.full(50, 1.25)] + np.random.default_rng(0).normal(0, 0.01, 200)
    features = analysed(StrideRecord(np.cumsum(stride_s), {"stride_time_s": stride_s})).features
    assert features["stride_count"] == 200
    assert features["stride_time_s"] == pytest.approx(stride_s.mean())


def test_the_stride_spectrum_bridges_no_hole_in_the_clock():
    def entropy(pause_s):
        record = stride_record(turns=())
        paused = replace(record, time_s=record.time_s + pause_s * (np.arange(300) >= 150))
        return analysed(paused).features["left_stride_time_spectral_entropy"]

    assert entropy(20) == pytest.approx(entropy(500))


def test_a_failed_foot_switch_gives_no_numbers_for_that_foot():
    record = stride_record()
    analysis = analysed(
        replace(record, columns={**record.columns, "right_stride_time_s": np.full(300, 42.0)})
    )
    assert "feet_disagree" in codes(analysis)
    assert {"right_stride_time_s", "right_swing_percent", "double_support_time_s"} <= set(
        analysis.unavailable
    )
    assert analysis.features["cadence_steps_per_min"] == pytest.approx(120 / STRIDE_S, rel=0.005)


def test_a_short_stride_record_explains_what_it_lacks():
    assert "64 strides" in analysed(stride_record(40, turns=())).unavailable["left_stride_time_dfa_alpha"]
    with pytest.raises(InputError, match="no stride"):
        analysed(StrideRecord(np.arange(5.0), {"stride_time_s": np.full(5, 9.0)}))


def circling(duration_s=40, radius_cm=1.0):
    time_s = np.arange(0, duration_s, 0.01)
    return PressureRecord(
        time_s, 3 + radius_cm * np.column_stack([np.cos(np.pi * time_s), np.sin(np.pi * time_s)])
    )


def test_sway_of_a_circle():
    features = analysed(circling()).features
    expected = {
        "sway_speed_cm_per_s": np.pi,
        "sway_x_sd_cm": 0.5**0.5,
        "sway_area_cm2": np.pi * 5.991 / 2,
        "sway_chain_d": 1,
    }
    assert {name: features[name] for name in expected} == pytest.approx(expected, rel=0.01)
    assert features["sway_chain_h"] < 0.2


def test_unfit_sway_records():
    assert codes(analysed(circling(12, radius_cm=20))) == {"short_record", "not_standing"}
    with pytest.raises(InputError, match="s of standing"):
        analysed(circling(3))
    with pytest.raises(InputError, match="never moves"):
        analysed(circling(radius_cm=0))


def test_every_feature_of_a_record_is_in_the_catalogue_and_has_a_value_or_a_reason(steady):
    unsided = StrideRecord(np.arange(1.0, 10), {"stride_time_s": np.ones(9)})
    for analysis in (steady, analysed(stride_record()), analysed(unsided), analysed(circling())):
        assert list(analysis.values) == [name for name in CATALOGUE if name in analysis.values]
        assert all((item.value is None) == bool(item.reason) for item in analysis.values.values())
        assert pickle.loads(pickle.dumps(analysis)).features == analysis.features


def test_healthy_force_records_look_like_gait(shared_data):
    from validation.paper_records import analysed, feature_table

    table = feature_table(analysed(shared_data / "gaitpdb", "GaCo0[1-4]_01.txt"))
    assert table["left_stance_percent"].to_numpy() == pytest.approx(63, abs=5)
    assert table["left_stride_time_cv_percent"].between(1, 4).all()
    assert (table["landing_point_percent"] < 30).all() and (table["leaving_point_percent"] > 70).all()
