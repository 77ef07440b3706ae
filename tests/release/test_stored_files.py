"""What 0.1.0 stored opens whole. Its study is opened in test_interface.py and tests/study."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import gaitvid
from gaitvid import cohort
from gaitvid.simulate.truth_files import read_truth
from tests.release.commands import STORED


def stored(name):
    text = (STORED / name).read_text(encoding="utf-8")
    return tomllib.loads(text) if name.endswith(".toml") else json.loads(text)


def assert_holds(opened, content):
    """Everything stored is there; a later release may know more, and may raise the format."""
    if isinstance(content, dict):
        for key in content.keys() - {"format"}:
            assert_holds(opened[key], content[key])
    elif isinstance(content, list):
        for opened_item, item in zip(opened, content, strict=True):
            assert_holds(opened_item, item)
    else:
        assert opened == content


@pytest.fixture(scope="module")
def analysis():
    return gaitvid.analyze(STORED / "short.npz")


@pytest.mark.parametrize("name", ["settings.toml", "clip.mp4.video.toml"])
def test_settings_open(name):
    assert_holds(gaitvid.load_settings(STORED / name).model_dump(mode="json"), stored(name))


def test_edits_beside_a_recording_are_used(analysis):
    assert_holds(analysis.edits.model_dump(mode="json"), stored("short.npz.edits.json"))
    assert analysis.height_m == 1.72


def test_landmarks_open(analysis):
    (person,) = analysis.recordings[0].source.people
    with np.load(STORED / "short.npz") as archive:
        np.testing.assert_array_equal(person.time_s, archive["person0_time_s"])
        for name in ("xy", "confidence"):
            points = archive[f"person0_{name}"]
            np.testing.assert_array_equal(getattr(person, name)[:, : points.shape[1]], points)
    assert analysis.simulated


def test_truth_opens():
    assert_holds(read_truth(STORED / "short.npz"), stored("short.truth.json"))


def test_results_open_with_their_settings():
    result = stored("results/short/result.json")
    labels = pd.DataFrame({"participant": ["short"], "stage": [0]})
    opened = cohort.join_labels(STORED / "results" / "features.csv", labels)
    known = {name: value for name, value in result["features"].items() if value is not None}
    assert opened.table.iloc[0][list(known)].to_dict() == pytest.approx(known, rel=1e-5)
    assert_holds(opened.settings.model_dump(mode="json"), result["settings"])
    assert opened.simulated


@pytest.mark.parametrize("method", ["ordinal", "vote", "perceptron"])
def test_a_model_predicts_as_it_did(method):
    model = cohort.load_model(STORED / f"{method}-model.json")
    estimates = cohort.predict(model, STORED / "new-people.csv").estimates
    for estimate, then in zip(estimates, stored("estimates.json")[method], strict=True):
        assert (estimate.name, estimate.predicted) == (then["name"], then["predicted"])
        assert estimate.probabilities == pytest.approx(then["probabilities"], abs=1e-9)
        assert list(estimate.not_ruled_out) == then["not_ruled_out"]
