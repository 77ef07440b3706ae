"""The scripts in examples/ run, and print what their data is known to hold."""

import json
import math
import runpy
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[2]


@pytest.fixture
def printed_by(tmp_path, monkeypatch, capsys):
    def run(name):
        monkeypatch.chdir(tmp_path)
        runpy.run_path(str(REPOSITORY / "examples" / name), run_name="__main__")
        lines = capsys.readouterr().out.splitlines()
        return dict(line.split(": ", 1) for line in lines if ": " in line)

    return run


def test_analyze_walk(printed_by, tmp_path):
    printed = printed_by("analyze_walk.py")
    truth = json.loads((REPOSITORY / "sample_videos" / "simulated-short.truth.json").read_bytes())
    for name in ("cadence_steps_per_min", "speed_m_per_s"):
        assert float(printed[name]) == pytest.approx(truth["features"][name], rel=0.05)
    assert (tmp_path / "walk-results" / "report.pdf").is_file()


def test_measure_signal(printed_by):
    printed = printed_by("measure_signal.py")
    assert float(printed["Lyapunov exponent of the map"]) == pytest.approx(math.log(2), abs=0.05)
    assert float(printed["DFA exponent of the noise"]) == pytest.approx(0.5, abs=0.07)
    # Two normal samples lie within 0.2 SD of each other with the probability erf(0.1).
    assert float(printed["Sample entropy of the noise"]) == pytest.approx(-math.log(math.erf(0.1)), abs=0.07)
    assert printed["DFA exponent of ten samples"].startswith("Needs")


def test_compare_and_stage(printed_by):
    printed = printed_by("compare_and_stage.py")
    assert float(printed["speed_m_per_s"]) < 0.001
    assert float(printed["cadence_steps_per_min"]) > 0.05
    assert float(printed["Balanced accuracy on unseen people"]) > 0.7
    assert printed["Stage of SIM99"] == "2"
