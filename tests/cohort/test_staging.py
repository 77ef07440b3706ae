import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics
from sklearn.linear_model import LogisticRegression
from statsmodels.miscmodels.ordinal_model import OrderedModel

from gaitvid.cohort import Selection, compare, evaluate, load_model, predict, save_model, train
from gaitvid.cohort.staging.classifiers import balanced_weights, ordinal_path
from gaitvid.cohort.staging.learning import balanced_third, fit_vote, person_folds, shuffled_groups
from gaitvid.cohort.staging.training_set import fit_units, gather_training_set
from gaitvid.cohort.tables.data import Cohort
from gaitvid.cohort.tables.spectral import reference_entropies
from gaitvid.core.errors import Cancelled, InputError, UsageError
from gaitvid.dynamics.complexity.spectrum import kl_entropy, renormalized_entropy
from tests.cohort.tables import mentions, people_table

STAGES = {0: 40, 1: 30, 2: 30}


@pytest.fixture(scope="module")
def model():
    return train(people_table(STAGES, effect=1.5).assign(frame_rate_hz=30), "stage")


@pytest.mark.parametrize("width", [4, 90])
def test_two_groups_give_scikit_learns_logistic_regression(width):
    rng = np.random.default_rng(0)
    groups = np.repeat([0, 1], [40, 20])
    features = rng.normal(size=(60, width)) + 0.5 * groups[:, None]
    weights, thresholds = next(ordinal_path(features, groups, balanced_weights(groups), [2.0]))
    expected = LogisticRegression(C=0.5, class_weight="balanced", tol=1e-10, max_iter=999).fit(
        features, groups
    )
    assert np.r_[weights, -thresholds] == pytest.approx(
        np.r_[expected.coef_[0], expected.intercept_], abs=1e-4
    )


def test_without_a_penalty_it_is_statsmodels_proportional_odds_model():
    table = people_table(STAGES)
    features, groups = table.iloc[:, 2:].to_numpy(), table.stage.to_numpy()
    weights, thresholds = next(ordinal_path(features, groups, np.ones(100), [1e-9]))
    peer = OrderedModel(groups, features, distr="logit")
    expected = peer.fit(method="newton", disp=False).params
    assert weights == pytest.approx(expected[:5], abs=1e-3)
    assert thresholds == pytest.approx(peer.transform_threshold_params(expected)[1:-1], abs=1e-3)


def test_unrelated_labels_score_at_chance_despite_near_identical_rows():
    tables = [people_table({0: 20, 1: 20}, 0, 0, 30, rows=12, seed=seed) for seed in range(6)]
    found = [evaluate(table, "stage") for table in tables]
    assert (found[0].people, found[0].rows) == (40, 480)
    assert np.mean([evaluation.auc for evaluation in found]) == pytest.approx(0.5, abs=0.12)
    assert np.mean([evaluation.balanced_accuracy for evaluation in found]) == pytest.approx(0.5, abs=0.1)


def test_the_same_rows_would_leak_if_each_were_called_a_person():
    table = people_table({0: 10, 1: 10}, 0, 0, 30, rows=11).assign(clip=range(220))
    assert evaluate(table, "stage", person="clip").auc > 0.95


def test_a_fit_is_blind_to_the_people_left_out():
    table = people_table(STAGES)
    training = np.flatnonzero(np.arange(100) % 5)
    changed = table.copy()
    changed.iloc[::5, 2:] = 1e6
    fits = [
        fit_units(
            gather_training_set(version, "stage", None, "ordinal", Selection()),
            training,
            np.random.default_rng(0),
        )
        for version in (table, changed)
    ]
    assert fits[0].classifier == fits[1].classifier
    assert fits[0].scaling.centre.tolist() == fits[1].scaling.centre.tolist()


def test_no_split_has_a_person_on_both_sides_and_rare_groups_are_spread():
    rng = np.random.default_rng(0)
    person = np.r_[np.arange(30), 30, 30, 31, 31, 32, 32]
    groups = np.r_[np.repeat([0, 1], 15), 1, 2, 1, 2, 1, 2]
    folds = person_folds(person, groups, 5, rng)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(36))
    assert max((groups[test] == 2).sum() for _, test in folds) == 1
    for training, test in [*folds, balanced_third(person, groups, rng)]:
        assert not set(person[training]) & set(person[test])
    shuffled = shuffled_groups(person, groups, rng)
    assert sorted(shuffled) == sorted(groups)
    assert set(shuffled[30:32]) == {1, 2}


def test_scores_match_scikit_learn(model):
    evaluation = model.evaluation
    truth, guess = zip(*((held.group, held.predicted) for held in evaluation.held_out), strict=True)
    assert evaluation.balanced_accuracy == pytest.approx(metrics.balanced_accuracy_score(truth, guess))
    assert evaluation.scores.kappa.value == pytest.approx(
        metrics.cohen_kappa_score(truth, guess, weights="quadratic")
    )
    assert np.array_equal(evaluation.scores.confusion, metrics.confusion_matrix(truth, guess))
    assert evaluation.scores.majority_baseline == 0.4
    assert set(list(evaluation.importance)[:2]) == {"signal_0", "signal_1"}


def test_the_auc_is_near_the_best_possible_among_many_useless_features():
    found = evaluate(people_table({"control": 50, "PD": 50}, effect=1.5, others=100), "stage")
    truth = [held.group == "PD" for held in found.held_out]
    assert found.auc == pytest.approx(
        metrics.roc_auc_score(truth, [held.probabilities[1] for held in found.held_out])
    )
    # Two features 1.5 SDs apart allow an AUC of Phi(1.5) = 0.933.
    assert found.scores.auc.interval[0] < 0.933 < found.scores.auc.interval[1]


def test_clinical_scores_do_not_leak_unless_asked_for():
    table = people_table({0: 25, 2: 25}, effect=0)
    table = table.assign(UPDRS=20 * table.stage + table.other_0, age=60 + 9 * table.stage + table.other_1)
    found = evaluate(table, "stage")
    assert found.auc < 0.7
    assert found.left_out == {"UPDRS": "clinical information", "age": "demographic information"}
    asked = evaluate(table, "stage", selection=Selection(include=["updrs"]))
    assert asked.auc == 1
    assert mentions(asked.cautions, "UPDRS", "not of gait alone")
    assert mentions(
        evaluate(table.rename(columns={"UPDRS": "q7"}), "stage").cautions, "q7", "without overlap"
    )


def test_groups_without_an_order_are_told_apart():
    table = people_table({"AD": 20, "DLB": 20, "FTD": 20}, effect=0)
    table["signal_0"] += 4 * (table.stage == "DLB")
    table["signal_1"] += 4 * (table.stage == "AD")
    found = evaluate(table, "stage")
    assert not found.ordered
    assert found.balanced_accuracy > 0.85


def test_a_group_that_lies_between_two_others_is_found_without_an_order(tmp_path):
    table = people_table({"x": 15, "m": 15, "q": 15}, effect=4, signals=1, others=0)
    save_model(train(table, "stage"), tmp_path / "model.json")
    estimates = predict(load_model(tmp_path / "model.json"), pd.DataFrame({"signal_0": [0, 4, 8]})).estimates
    assert [estimate.predicted for estimate in estimates] == ["x", "m", "q"]
    assert min(max(estimate.probabilities.values()) for estimate in estimates) > 0.7


def test_missing_values_and_tiny_groups_and_row_order():
    table = people_table({0: 15, 2: 12, 4: 2}, effect=2).assign(flat=1.0)
    table.loc[::3, "signal_0"] = np.nan
    table.loc[1, table.columns[2:]] = np.nan
    found = evaluate(table, "stage")
    assert found.groups == {"0": 14, "2": 12}
    assert mentions(found.warnings, "4 (n = 2)")
    assert "constant" in found.left_out["flat"]
    assert evaluate(table.sample(frac=1, random_state=1), "stage").scores == found.scores
    with pytest.raises(InputError, match="at least 3 people"):
        evaluate(table[table.stage > 0], "stage")


def test_held_out_people_are_the_only_ones_scored():
    table = people_table({0: 30, 2: 30}, effect=2).assign(site=["A", "B"] * 30)
    table.loc[table.site == "B", ["signal_0", "signal_1"]] *= -1
    found = evaluate(table, "stage", hold_out=["site=B"])
    assert found.groups == {"0": 15, "2": 15}
    assert found.auc < 0.1


def test_shuffled_labels_and_ablation():
    table = people_table({0: 15, 2: 15}, effect=3, signals=1, others=1)
    found = evaluate(table, "stage", shuffles=9, ablate=True)
    assert found.shuffled_p == 0.1
    assert found.ablations[0].without == "signal_0"
    assert found.ablations[0].auc_loss > 0.25 > abs(found.ablations[1].auc_loss)


def test_the_vote_follows_the_papers_protocol():
    table = people_table({"control": 40, "PD": 50})
    table.columns = ["participant", "stage", "force_chain_h", "force_chain_e", "force_chain_d", "a", "b"]
    found = evaluate(table, "stage", method="vote")
    assert set(found.importance) == {"force_chain_h", "force_chain_e", "force_chain_d"}
    assert "100 random balanced training sets of 30 people" in found.protocol
    assert 0.65 < found.split_accuracy[0] < 0.85
    with pytest.raises(UsageError, match="two groups"):
        evaluate(people_table(), "stage", method="vote")


def test_two_of_four_votes_decide():
    rng = np.random.default_rng(0)
    groups = np.repeat([0, 1], 20)
    vote = fit_vote(rng.normal(size=(40, 3)) + groups[:, None] - 0.5, groups)
    new = rng.normal(size=(200, 3))
    votes = sum(member.probabilities(new).argmax(axis=1) for member in vote.members)
    assert (votes == 2).any()
    assert np.array_equal(vote.probabilities(new).argmax(axis=1), votes >= 2)


def test_the_perceptron_learns_what_no_linear_model_can(tmp_path):
    table = people_table({"AD": 100, "DLB": 110}, effect=0, others=0)
    table["stage"] = np.where(table.signal_0 * table.signal_1 > 0, "AD", "DLB")
    network = train(table, "stage", method="perceptron")
    assert network.evaluation.auc > 0.9
    assert [len(layer.biases) for layer in network.classifier.layers] == [10, 6, 2]
    save_model(network, tmp_path / "model.json")
    new = pd.DataFrame({"signal_0": [1.0, 1.0], "signal_1": [1.0, -1.0]})
    assert [
        estimate.predicted for estimate in predict(load_model(tmp_path / "model.json"), new).estimates
    ] == [
        "AD",
        "DLB",
    ]


def test_progress_can_cancel():
    def stop(step, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        evaluate(people_table(), "stage", progress=stop)


def test_new_people_are_placed_and_their_stage_is_rarely_ruled_out(model):
    new = people_table({0: 150, 1: 150, 2: 150}, effect=1.5, seed=5)
    estimates = predict(model, new.drop(columns="stage")).estimates
    placed = [
        (str(stage), estimate)
        for stage, estimate in zip(new.stage, estimates, strict=True)
        if not estimate.declined
    ]
    assert len(placed) > 0.97 * len(new)
    assert np.mean([estimate.predicted == stage for stage, estimate in placed]) > 0.75
    assert np.mean([stage in estimate.not_ruled_out for stage, estimate in placed]) > 0.87
    assert np.mean([len(estimate.not_ruled_out) for _, estimate in placed]) < 2


def test_drivers_and_percentiles(model):
    table = people_table(STAGES, effect=1.5)
    new = table.iloc[:, 2:].median().to_frame().T.assign(signal_0=table.signal_0[table.stage == 2].median())
    driver = predict(model, new).estimates[0].drivers[0]
    assert (driver.name, driver.towards) == ("signal_0", "a higher stage")
    assert driver.percentiles["2"] == pytest.approx(50, abs=1)
    assert driver.percentiles["0"] > 95


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"quality": "poor"}, "quality is poor"),
        ({"signal_0": 150.0}, "signal_0 is 150"),
        ({"signal_0": np.nan, "signal_1": np.nan}, "are missing"),
        ({"other_0": 7.0, "other_1": -7.0, "other_2": 7.0}, "unlike"),
    ],
)
def test_a_poor_or_unlike_recording_is_declined(model, change, reason):
    estimate = predict(model, people_table()[:1].assign(**change)).estimates[0]
    assert reason in estimate.declined
    assert (estimate.predicted, estimate.probabilities) == (None, {})


def test_another_frame_rate_is_pointed_out_and_another_kind_of_table_refused(model):
    estimate = predict(model, people_table()[:1].assign(frame_rate_hz=60)).estimates[0]
    assert mentions(estimate.warnings, "frame rate is 60")
    with pytest.raises(InputError, match="none of the model's features"):
        predict(model, pd.DataFrame({"sway": [1.0]}))


def test_a_saved_model_predicts_the_same_and_names_nobody(model, tmp_path):
    save_model(model, tmp_path / "model.json")
    text = (tmp_path / "model.json").read_text(encoding="utf-8")
    new = people_table(seed=3)
    assert predict(load_model(tmp_path / "model.json"), new[new.columns[::-1]]) == predict(model, new)
    assert json.loads(text)["evaluation"]["scores"]["auc"]["value"] == model.evaluation.auc
    assert "P0" not in text
    assert "research aid" in text
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content | {"format": 3}, "newer format"),
        (lambda content: content | {"features": content["features"][1:]}, "do not fit"),
        (lambda content: content | {"distance_limit": float("nan")}, "damaged"),
        (
            lambda content: content | {"classifier": content["classifier"] | {"thresholds": [3, -3]}},
            "do not fit",
        ),
        (lambda content: content | {"classifier": {"kind": "forest"}}, "damaged"),
        (lambda content: [content], "not a staging model"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(model, tmp_path, damage, message):
    path = tmp_path / "model.json"
    save_model(model, path)
    path.write_text(json.dumps(damage(json.loads(path.read_text(encoding="utf-8")))), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_model(path)


@pytest.fixture(scope="module")
def with_spectra():
    """Power falls faster with frequency in patients, and among controls fastest in the fourth."""
    table = people_table({0: 12, 2: 12}, effect=0, signals=0, others=1)
    rng = np.random.default_rng(0)
    slopes = np.r_[rng.uniform(2, 3, 12), rng.uniform(4, 5, 12)]
    slopes[3] = 3.5
    ripple = 0.1 * (1 + table.stage.to_numpy()[:, None]) * np.cos(np.linspace(0, 30, 513))
    spectra = np.exp(ripple - slopes[:, None] * np.linspace(0, 1, 513))
    spectra[20] = np.nan
    return Cohort(table, spectra={"knee": spectra / spectra.sum(axis=1, keepdims=True)})


def test_a_comparison_takes_its_reference_among_the_controls(with_spectra):
    found = compare(with_spectra, "stage")
    controls, patients = found.features["knee_renormalized_entropy"].groups
    spectra = with_spectra.spectra["knee"]
    assert mentions(found.notes, "P004 for knee")
    assert all(renormalized_entropy(other, spectra[3]).parameters["beta"] <= 1 for other in spectra[:12])
    assert (len(controls.values), len(patients.values)) == (11, 11)
    assert patients.values[0] == pytest.approx(renormalized_entropy(spectra[12], spectra[3]).value)


def test_a_model_takes_its_reference_from_its_training_people(with_spectra, tmp_path):
    training_set = gather_training_set(with_spectra, "stage", None, "ordinal", Selection())
    fit = fit_units(training_set, np.delete(np.arange(24), 3), np.random.default_rng(0))
    assert fit.references["knee"] in set(range(12)) - {3}
    save_model(train(with_spectra, "stage"), tmp_path / "model.json")
    new = replace(
        with_spectra, table=with_spectra.table[11:13], spectra={"knee": with_spectra.spectra["knee"][11:13]}
    )
    assert [
        estimate.predicted for estimate in predict(load_model(tmp_path / "model.json"), new).estimates
    ] == [
        "0",
        "2",
    ]


def test_a_training_recording_is_recognised(model):
    table = people_table(STAGES, effect=1.5)
    assert mentions(predict(model, table.round(9)).warnings, "trained on 100 of these 100")
    assert not mentions(predict(model, people_table(seed=9)).warnings, "trained on")


@pytest.mark.parametrize("roughness", [0.01, 1, 8])
def test_entropies_of_many_spectra_equal_those_computed_one_by_one(roughness):
    rng = np.random.default_rng(0)
    spectra = np.exp(roughness * np.cumsum(rng.normal(0, 0.1, (60, 513)), axis=1))
    spectra[1:3] = spectra[0] ** 0.5, spectra[0] ** 1.5 * (1 + 0.01 * np.cos(np.arange(513)))
    found = reference_entropies("knee", spectra, spectra[0])
    expected = [renormalized_entropy(spectrum, spectra[0]).value for spectrum in spectra]
    assert min(expected) < 0 < max(expected)
    assert found["knee_renormalized_entropy"] == pytest.approx(expected, rel=1e-7, abs=1e-12)
    assert found["knee_kl_entropy"] == pytest.approx(
        [kl_entropy(spectrum, spectra[0]) for spectrum in spectra], abs=1e-12
    )


def test_another_walk_of_a_person_who_taught_the_model_is_pointed_out(model):
    table = people_table(STAGES, effect=1.5)
    table = pd.concat([table, table[:1].assign(signal_0=0.123, stage=np.nan)], ignore_index=True)
    found = predict(model, table, rows=[100])
    assert [estimate.row for estimate in found.estimates] == [100]
    assert mentions(found.warnings, "learnt from other walks of the person")
    assert mentions(predict(model, people_table(seed=9), rows=[0]).warnings, "label of their own")
    assert not mentions(predict(model, people_table(seed=9).drop(columns="stage")).warnings, "label")
