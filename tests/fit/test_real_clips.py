"""Accuracy on real video. The bounds leave room above the figures in docs/validation/video.md."""

import os
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gaitvid


@pytest.fixture(scope="module")
def clips():
    folder = os.environ.get("GAITVID_CLIPS")
    if not folder:
        pytest.skip("Set GAITVID_CLIPS to a folder with koa/ and gpjatk/; see docs/validation/video.md.")
    return Path(folder)


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "validation")
    return import_module


def test_angles_agree_with_motion_capture(clips, shared_data, script):
    vicon = script("vicon")
    walk = gaitvid.analyze(clips / "gpjatk" / "p1s1_c3_0195.mp4", vicon.HEIGHT_M).walk
    reference = pd.read_csv(shared_data / "vicon" / "p1s1_angles.csv")
    for joint, most_deg in {"hip": 2.8, "knee": 3.3, "ankle": 4.2}.items():
        sizes, _ = vicon.angle_errors(walk, reference, joint)
        assert np.isfinite(sizes).mean() > 0.9
        assert np.nanmean(sizes) < most_deg, joint


def test_the_shank_follows_dots_on_the_leg(clips, tmp_path, script):
    figures = script("shank_dots").figures_of(clips / "koa" / "005_NM_01.MOV", tmp_path, gaitvid.Settings())
    assert figures["compared"] > 25
    assert figures["robust SD"] < 1.5
