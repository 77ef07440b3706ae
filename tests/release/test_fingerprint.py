"""Stored results go stale by `__version__`, and cached landmarks by `TRACKER_VERSION`: neither may lie."""

import json

import numpy as np
import pytest

import gaitvid
from tests.release import fingerprint

FIRST = fingerprint.recorded()["0.1.0"]


@pytest.fixture
def released():
    version = gaitvid.__version__
    if fingerprint.in_development(version):
        pytest.skip(f"The numbers of {version} are free to change.")
    assert version in fingerprint.recorded(), f"Record {version} with `{fingerprint.COMMAND}`."
    return fingerprint.recorded()[version]


def test_numbers_change_only_with_the_version(released):
    changed = fingerprint.changed_numbers(released["numbers"], fingerprint.walk_numbers())
    assert changed == {}, "If this is meant, raise __version__ to the next release's .dev0."


def test_landmarks_change_only_with_the_tracker_version(released):
    pytest.importorskip("ai_edge_litert", reason="The fingerprint is of gaitvid's own tracker.")
    old, new = released["landmarks"], fingerprint.video_landmarks()
    for key in ("tracker_version", "video_sha256"):
        assert new[key] == old[key], f"With a new {key}, raise __version__ to the next release's .dev0."
    assert fingerprint.moved_landmarks(old, new) is None, "Raise TRACKER_VERSION and __version__."


def shifted(pixels):
    people = [(np.array(xy, float) + np.array([pixels, 0])).tolist() for xy in FIRST["landmarks"]["people"]]
    return FIRST["landmarks"] | {"people": people}


def test_rounding_is_no_change_but_a_pixel_or_a_percent_is():
    assert fingerprint.moved_landmarks(FIRST["landmarks"], shifted(0.1)) is None
    assert fingerprint.moved_landmarks(FIRST["landmarks"], shifted(1.0))
    old = {"rounded": 1.0, "changed": 1.0, "withheld": 1.0, "unknown": None}
    new = {"rounded": 1.00001, "changed": 1.01, "withheld": None, "unknown": None, "added": 1.0}
    assert list(fingerprint.changed_numbers(old, new)) == ["changed", "withheld"]


def test_recording_never_rewrites_a_release(tmp_path, monkeypatch):
    (tmp_path / "0.1.0.json").write_text(json.dumps(FIRST))
    landmarks = shifted(2.0)
    monkeypatch.setattr(fingerprint, "FOLDER", tmp_path)
    monkeypatch.setattr(fingerprint, "walk_numbers", dict)
    monkeypatch.setattr(fingerprint, "video_landmarks", lambda: landmarks)

    with pytest.raises(SystemExit, match="Raise __version__"):
        fingerprint.record("0.1.0")
    fingerprint.record("0.2.0.dev0")
    fingerprint.record("0.2.0.dev0")
    with pytest.raises(SystemExit, match="Raise TRACKER_VERSION"):
        fingerprint.record("0.2.0")
    landmarks["tracker_version"] += 1
    fingerprint.record("0.2.0")
    with pytest.raises(SystemExit, match="Raise __version__"):
        fingerprint.record("0.2.0")
    assert sorted(fingerprint.recorded()) == ["0.1.0", "0.2.0"]
    assert fingerprint.recorded()["0.1.0"] == FIRST
