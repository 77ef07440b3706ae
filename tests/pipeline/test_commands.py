import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gaitvid
from gaitvid.analysis.saved import Saved, store_saved
from gaitvid.cli.main import main
from gaitvid.pose.store import save_tracking
from gaitvid.repair.edits import Edits, Span, edits_path, save_edits
from gaitvid.simulate.samples import demo_sample, short_sample
from gaitvid.video.settings import VideoSettings
from tests.walks import filmed

DESCRIPTORS = [
    f"{side}_{joint}_{space}_{measure}"
    for side in ("left", "right")
    for joint in ("hip", "knee", "ankle")
    for space in ("differential", "delay")
    for measure in ("lle", "cordim", "apen")
]


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def result_in(folder):
    return json.loads((folder / "result.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


@pytest.fixture
def landmarks(tmp_path):
    path = tmp_path / "walk é.npz"
    save_tracking(filmed()[1], path)
    return path


def test_the_demo_gives_every_descriptor_and_the_true_cadence(tmp_path, capsys):
    assert run("demo", "--out", tmp_path, "--no-window") == 0
    sample = demo_sample()
    features = result_in(tmp_path / sample.path.stem)["features"]
    assert [name for name in DESCRIPTORS if features[name] is None] == []
    true_cadence = sample.truth["features"]["cadence_steps_per_min"]
    assert features["cadence_steps_per_min"] == pytest.approx(true_cadence, rel=0.02)
    assert "report.pdf" in capsys.readouterr().out
    assert (tmp_path / sample.path.stem / "report.pdf").read_bytes().startswith(b"%PDF")


def test_failed_inputs_are_named_and_the_others_are_done(landmarks, tmp_path, capsys):
    (tmp_path / "empty.mp4").touch()
    twin = tmp_path / "other" / landmarks.name
    twin.parent.mkdir()
    shutil.copy(landmarks, twin)
    inputs = (tmp_path / "missing.mp4", landmarks, tmp_path / "empty.mp4", twin)
    assert run("analyze", *inputs, "--out", tmp_path / "out", "--height", 172, "--no-report") == 1
    errors = capsys.readouterr().err
    assert "missing.mp4 does not exist" in errors
    assert "empty.mp4 is empty" in errors
    table = pd.read_csv(tmp_path / "out" / "features.csv")
    assert table.recording.tolist() == ["walk é", "walk é_2"]
    assert table.speed_m_per_s.notna().all()


def test_written_angles_can_be_analysed_again(landmarks, tmp_path):
    first = gaitvid.analyze(landmarks)
    gaitvid.write_outputs(first, tmp_path / "out")
    second = gaitvid.analyze(tmp_path / "out" / "angles.csv")
    assert len(second.walk.passes) == 2
    for name in ("cadence_steps_per_min", "left_knee_rom_deg"):
        assert second.features[name] == pytest.approx(first.features[name], rel=0.04)


def test_corrections_beside_the_input_are_honoured(landmarks, tmp_path):
    save_edits(Edits(excluded=(Span(start_s=6, end_s=99),), height_m=1.72), edits_path(landmarks))
    assert run("analyze", landmarks, "--out", tmp_path / "out", "--no-report") == 0
    features = result_in(tmp_path / "out" / landmarks.stem)["features"]
    assert features["pass_count"] == 1
    assert features["speed_m_per_s"] > 1


@pytest.mark.parametrize(
    "options",
    [("--height", 17), ("--rotate", 45), ("--marker", "M3"), ("--settings", "none.toml"), ("--nonsense",)],
)
def test_wrong_usage_exits_with_2(landmarks, tmp_path, options):
    assert run("analyze", landmarks, "--out", tmp_path / "out", *options) == 2


def test_a_mistyped_command_is_wrong_usage_and_a_missing_file_is_not(capsys):
    assert run("analyse") == 2
    assert run("missing.mp4") == 1
    assert "missing.mp4 does not exist" in capsys.readouterr().err


def test_the_printed_settings_are_the_defaults(tmp_path):
    assert run("settings", "--out", tmp_path / "mine.toml") == 0
    assert gaitvid.load_settings(tmp_path / "mine.toml") == gaitvid.Settings()
    assert run("settings", "--out", tmp_path / "mine.toml") == 1


def test_a_video_without_a_person_is_named(shared_data, tmp_path, capsys):
    assert run("analyze", shared_data / "videos" / "no-person.mp4", "--end", 3, "--out", tmp_path) == 1
    assert "no-person.mp4" in capsys.readouterr().err
    assert not (tmp_path / "features.csv").exists()


def test_video_options_beside_the_input_are_honoured_unless_overruled(tmp_path):
    video = Path(shutil.copy(short_sample().path, tmp_path))
    store_saved(video, Saved(video=VideoSettings(start_s=1.5, end_s=9)))
    analysis = gaitvid.analyze(video, settings=gaitvid.Settings().changed("video", end_s=4.5))
    assert analysis.recordings[0].source.time_s[[0, -1]] == pytest.approx([1.5, 4.5], abs=0.05)
