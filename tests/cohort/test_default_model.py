"""The default model: few features unless more are earned, its baselines, and when it gives no estimate."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitvid.cohort import (
    Selection,
    estimate_headline,
    evaluate,
    evaluation_answer,
    load_model,
    predict,
    train,
)
from gaitvid.cohort.staging.training_set import fit_units, gather_training_set
from gaitvid.cohort.statistics.rank_tests import Estimate
from gaitvid.cohort.tables.data import Cohort
from tests.cohort.tables import mentions


def walkers(stages, seed=0, stride=0.0, knee=0.0, chaos=0.0):
    """Simulated. Each keyword is what one stage does to that measure, in SDs."""
    rng, stages = np.random.default_rng(seed), np.asarray(stages)
    noise = rng.normal(size=(7, len(stages)))
    return pd.DataFrame(
        {
            "participant": [f"P{n:03d}" for n in range(len(stages))],
            "stage": stages,
            "stride_length_m": 1.4 + 0.08 * (noise[0] - stride * stages),
            "speed_m_per_s": 1.2 + 0.1 * noise[1],
            "left_knee_rom_deg": 60 + 3 * (noise[2] - knee * stages),
            "right_knee_rom_deg": 60 + 3 * (noise[3] - knee * stages),
            "left_knee_delay_lle": 0.7 + 0.05 * (noise[4] + chaos * stages),
            "left_ankle_max_deg": 12 + noise[5],
            "left_hip_min_deg": -10 + noise[6],
        }
    )


def fit_on_everyone(table, **choices):
    training_set = gather_training_set(table, "stage", None, "ordinal", Selection(**choices))
    fit = fit_units(training_set, np.arange(len(table)), np.random.default_rng(0))
    return [training_set.sample.features[column] for column in fit.scaling.kept]


@pytest.fixture(scope="module")
def model():
    table = walkers(np.repeat([1, 2, 3], 14), stride=3).assign(tracker="litert", medication="on")
    return train(Cohort(table, simulated=True), "stage")


def test_more_features_enter_only_as_they_earn_it():
    stages = np.repeat([0, 1], 15)
    assert fit_on_everyone(walkers(stages, stride=2)) == ["stride_length_m"]
    earned = fit_on_everyone(walkers(stages, knee=2))
    assert {"mean_knee_rom_deg", "side_difference_knee_rom_deg"} < set(earned)
    assert "left_ankle_max_deg" not in earned
    assert fit_on_everyone(walkers(stages), features="*knee_rom*") == [
        "left_knee_rom_deg",
        "right_knee_rom_deg",
    ]


def test_the_model_stands_beside_speed_and_says_what_chaos_adds(model):
    assert model.evaluation.baselines["speed"].gain.interval[0] > 0
    assert "not shown to add" in evaluation_answer(model.evaluation)[2]
    found = evaluate(walkers(np.repeat([0, 1], 15), chaos=3), "stage")
    assert "measures add to the ordinary" in evaluation_answer(found)[2]


@pytest.mark.parametrize(
    ("rival", "gain", "interval", "told"),
    [
        (
            0.25,
            0.45,
            (0.15, 0.8),
            "not shown to be better: the difference is 0.45 (0.15 to 0.80), of which 0.25",
        ),
        (0.0, 1.0, None, "not shown to be better"),
        (1.0, 0.0, None, "cannot be bettered"),
        (0.7, 0.2, (0.1, 0.3), "is better: the difference is 0.20 (0.10 to 0.30)."),
    ],
)
def test_the_verdict_on_a_gain_can_be_read_from_its_figures(model, rival, gain, interval, told):
    speed = replace(
        model.evaluation.baselines["speed"], auc=Estimate("", rival, None), gain=Estimate("", gain, interval)
    )
    assert told in evaluation_answer(replace(model.evaluation, baselines={"speed": speed}))[1]


def test_a_feature_that_tracking_limits_is_left_out_unless_named():
    table = walkers(np.repeat([0, 1], 15), chaos=3).assign(limited_by_tracking="x;left_knee_delay_lle")
    assert "left_knee_delay_lle" not in fit_on_everyone(table)
    assert "left_knee_delay_lle" in fit_on_everyone(table, include="*_lle")


def test_a_person_without_the_models_features_is_not_scored_as_average():
    table = walkers(np.repeat([0, 1], [12, 6]), stride=5)[
        ["participant", "stage", "stride_length_m", "speed_m_per_s"]
    ]
    table.loc[17, "stride_length_m"] = np.nan
    found = evaluate(table, "stage")
    assert (found.declined, found.groups, found.auc) == ({"1": 1}, {"0": 12, "1": 5}, 1)
    assert mentions(found.cautions, "1 person", "lacked too much")


def test_a_walk_beyond_the_known_stages_gets_no_estimate(model):
    estimates = predict(model, pd.DataFrame({"stride_length_m": 1.4 - 0.24 * np.arange(5)})).estimates
    assert [estimate.predicted for estimate in estimates] == [None, "1", "2", "3", None]
    assert "below stage 1" in estimates[0].declined
    assert "above stage 3" in estimates[4].declined


def test_what_is_not_ruled_out_is_likelier_than_what_is(model):
    for estimate in predict(model, pd.DataFrame({"stride_length_m": np.linspace(0.65, 1.2, 60)})).estimates:
        for group, probability in estimate.probabilities.items():
            assert probability >= 0.01 if group in estimate.not_ruled_out else probability < 0.05


def test_an_estimate_says_what_is_unlike_the_training_data_and_that_the_model_is_simulated(model):
    row = walkers([2], stride=3).assign(tracker="other", medication="off", left_knee_rom_deg=20.0)
    found = predict(model, row.assign(limited_by_tracking="stride_length_m"))
    for doubt in (
        "tracker is other",
        "medication state is off",
        "difference between the sides",
        "limited by",
    ):
        assert mentions(found.estimates[0].warnings, doubt)
    assert "simulated" in found.notice
    assert estimate_headline(found, found.estimates[0]).startswith("Simulated")


def test_the_reference_model_grades_by_ever_shorter_strides_and_says_what_it_is_not():
    reference = load_model("reference")
    middle = {
        feature.name: [np.median(group) for group in feature.quantiles] for feature in reference.watched
    }
    found = predict(reference, pd.DataFrame(middle))
    grades = [reference.groups.index(estimate.predicted) for estimate in found.estimates]
    assert grades == sorted(grades)
    assert (grades[0], grades[-1]) == (0, len(reference.groups) - 1)
    assert "osteoarthritis" in found.notice
    assert not found.simulated


def test_a_handful_of_people_never_makes_a_model_certain():
    small = train(
        walkers(np.repeat([0, 1], 3), stride=12)[["participant", "stage", "stride_length_m"]], "stage"
    )
    (estimate,) = predict(small, pd.DataFrame({"stride_length_m": [1.4]})).estimates
    assert 0.5 < estimate.probabilities["0"] <= 0.9
    assert estimate.not_ruled_out == ("0", "1")
