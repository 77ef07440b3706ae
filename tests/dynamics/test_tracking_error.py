"""A filmed walk's estimate of its own tracking error, the correction for it, and what it limits.

The landmarks here carry slow errors of a known size. How well the estimate holds on video is measured by
validation/tracking_error.py.
"""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from gaitvid.analysis.chaos.measures import measure_chaos
from gaitvid.analysis.pipeline import analyze_pooled, analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.analysis.tracking_error.cycle import LEG_ANGLES, cycles_of
from gaitvid.analysis.tracking_error.estimate import FIT_FACTORS, AngleError, TrackingError, estimate_error
from gaitvid.analysis.tracking_error.limits import limited_by_tracking
from gaitvid.core.landmarks import BodyFit
from gaitvid.core.records import AngleRecord
from gaitvid.repair.edits import Edits
from tests.walks import analysed, filmed
from validation.chaos_walks import walk_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SETTINGS = Settings()
KNEE = "left_knee"


def slow_noise(shape, sd, seed=0, frames=2.0):
    noise = gaussian_filter1d(np.random.default_rng(seed).normal(size=shape), frames, axis=0)
    return sd * noise / noise.std()


def wandering(tracking, sd_px):
    person = tracking.people[0]
    return replace(tracking, people=(replace(person, xy=person.xy + slow_noise(person.xy.shape, sd_px)),))


def true_error(analysis, clean, name):
    """Against the same walk without the added error, so that what repeats cancels."""
    seen, exact = analysis.walk.passes[0], clean.walk.passes[0]
    return np.nanstd(seen.angles[name] - np.interp(seen.time_s, exact.time_s, exact.angles[name]))


@pytest.fixture(scope="module")
def belt():
    return filmed(treadmill=True, duration_s=16, noise_px=0)


@pytest.fixture(scope="module")
def clean(belt):
    return analysed(belt[1])


@pytest.mark.parametrize("sd_px", [1.5, 4])
def test_changing_limb_lengths_tell_the_error_of_hip_and_knee(belt, clean, sd_px):
    analysis = analysed(wandering(belt[1], sd_px))
    assert set(analysis.tracking_error) == set(LEG_ANGLES)
    for name in (KNEE, "right_hip"):
        assert 1 / 1.5 < analysis.tracking_error[name] / true_error(analysis, clean, name) < 1.5


def test_fitted_frames_are_judged_by_the_fits_deviations(belt, clean):
    person = wandering(belt[1], 3).people[0]
    draws = [slow_noise(person.xy.shape, 3 / FIT_FACTORS["knee"], seed) for seed in (1, 2, 3)]

    def with_fit(scale):
        fit = BodyFit(person.xy, scale * np.array(draws, dtype=np.float32))
        return analysed(replace(belt[1], people=(replace(belt[1].people[0], fit=fit),)))

    analysis = with_fit(1)
    assert analysis.tracking_error[KNEE] == pytest.approx(true_error(analysis, clean, KNEE), rel=0.25)
    assert with_fit(2).tracking_error[KNEE] == pytest.approx(2 * analysis.tracking_error[KNEE], rel=0.02)


def test_a_visit_pools_the_variance_of_its_clips(belt):
    clips = [Recording(f"clip {sd}", wandering(belt[1], sd), "") for sd in (1, 3)]
    alone = [analysed(clip.source).tracking_error[KNEE] for clip in clips]
    quick = SETTINGS.changed("chaos", stride_count=1000)
    visit = analyze_pooled("visit", [(clip, Edits()) for clip in clips], quick)
    assert visit.tracking_error[KNEE] == pytest.approx(np.sqrt(np.mean(np.square(alone))), rel=0.1)


def test_an_error_that_goes_with_the_way_of_facing_counts():
    walk = analysed(filmed(passes=4, noise_px=0)[1]).walk
    passes = tuple(replace(p, angles={**p.angles, KNEE: p.angles[KNEE] + 3 * p.facing}) for p in walk.passes)
    before, after = (
        estimate_error(w, {0: None}, SETTINGS.kinematics) for w in (walk, replace(walk, passes=passes))
    )
    assert before.of_legs[KNEE] < 1.2
    assert after.of_legs[KNEE] == pytest.approx(3, abs=0.7)


def test_markers_and_angle_tables_have_no_tracking_error(belt):
    markers = replace(wandering(belt[1], 4), metres_per_unit=0.002, labelled_legs=True)
    table = AngleRecord(belt[0].time_s, {KNEE: belt[0].angles[KNEE]})
    for analysis in map(analysed, (markers, table)):
        assert analysis.tracking_error == {}
        assert all(item.tier is None for item in analysis.values.values())


def test_a_large_error_limits_what_measures_variation_and_nothing_else(belt):
    values = analyze_recording(Recording("walk", wandering(belt[1], 5), ""), SETTINGS, height_m=1.72).values
    limited = {name for name, item in values.items() if item.tier == "limited"}
    assert limited >= {
        *("left_knee_delay_lle", "left_hip_differential_cordim", "right_ankle_apen", "knees_chain_h"),
        *("left_knee_spectral_entropy", "left_leg_recurrence_words", "left_swing_time_cv_percent"),
    }
    assert not limited & {"left_knee_rom_deg", "cadence_steps_per_min", "left_knee_embedding_delay_s"}
    assert all("close-fitting" in values[name].limit for name in limited)
    assert "body fit" in values["knees_chain_h"].limit
    assert "treadmill" not in values["knees_chain_h"].limit


def test_a_small_error_leaves_stride_time_and_length_resolved(clean):
    assert max(clean.tracking_error.values()) < 0.3
    assert all(clean.values[f"left_stride_{of}_cv_percent"].tier is None for of in ("time", "length"))


def test_legs_that_were_often_exchanged_limit_even_what_seems_resolved(clean):
    error = estimate_error(clean.walk, {0: clean.repaired}, SETTINGS.kinematics)
    name = "left_stride_time_cv_percent"
    assert "mixed up" in limited_by_tracking(clean.values, error, ["swapped_share"])[name].limit


def test_one_short_pass_gives_no_exponent():
    short = filmed(passes=1, walkway_m=7, flying_start=True)[1]
    values = analyze_recording(Recording("short", short, ""), SETTINGS).values
    assert values["left_knee_delay_cordim"].value is not None
    assert "an exponent from video needs 7" in values["left_knee_delay_lle"].reason


@pytest.fixture(scope="module")
def knee_with_error(belt):
    """The descriptors of a true knee angle, and the same knee with an error of known size."""
    truth = belt[0]
    angles = {name: truth.angles[name] for name in (KNEE, "left_hip")}
    noise = slow_noise(truth.time_s.shape, 1.0, frames=0.08 / truth.time_s[1])
    exact = walk_of(AngleRecord(truth.time_s, angles))
    walk = walk_of(AngleRecord(truth.time_s, angles | {KNEE: angles[KNEE] + noise}))
    cycles = cycles_of(walk)
    error = TrackingError(cycles, {KNEE: AngleError(1.0, cycles.spread(cycles.angle(KNEE)), 0.0)}, 1.0)
    return measure_chaos(exact, SETTINGS).values, walk, error


def test_the_correction_brings_the_dimension_nearer_and_the_interval_holds_the_truth(knee_with_error):
    true_values, walk, error = knee_with_error
    name = f"{KNEE}_differential_cordim"
    true, item = true_values[name].value, measure_chaos(walk, SETTINGS, error).values[name]
    assert abs(item.value - true) < 0.6 * abs(item.uncorrected - true)
    assert item.interval[0] < true < item.interval[1]


def test_the_correction_can_be_switched_off(knee_with_error):
    true_values, walk, error = knee_with_error
    name = f"{KNEE}_differential_cordim"
    item = measure_chaos(walk, SETTINGS.changed("chaos", correct_for_tracking=False), error).values[name]
    assert (item.value, item.uncorrected) == (measure_chaos(walk, SETTINGS).values[name].value, None)
    assert item.interval[0] < true_values[name].value < item.value <= item.interval[1]
