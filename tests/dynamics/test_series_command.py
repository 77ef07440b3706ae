"""`gaitvid series`, as a user runs it."""

import json

import numpy as np
import pandas as pd
import pytest

from gaitvid.cli.main import main
from validation.chaos_systems import henon, lorenz


@pytest.fixture
def run(tmp_path, capsys):
    def series(columns, *options, column="x", rate=50):
        if columns is not None:
            pd.DataFrame(columns).to_csv(tmp_path / "signal.csv", index=False)
        with pytest.raises(SystemExit) as stop:
            main(["series", str(tmp_path / "signal.csv"), "--column", column, "--rate", str(rate), *options])
        return stop.value.code, *capsys.readouterr()

    return series


def document(run, columns, **choices):
    status, out, _ = run(columns, "--json", **choices)
    assert status == 0
    return json.loads(out)


def test_300_seconds_of_lorenz(run):
    found = document(run, {"time": np.arange(15_000) / 50, "x": lorenz(seed=1).round(6)})
    assert found["features"]["delay_lle"] == pytest.approx(0.9056, rel=0.2)
    assert found["features"]["delay_cordim"] == pytest.approx(2.07, abs=0.2)
    assert (found["kind"], found["warnings"]) == ("diverging", [])


def test_a_map_at_a_rate_of_one(run):
    assert document(run, {"X": henon()}, rate=1)["features"]["delay_lle"] == pytest.approx(0.4192, rel=0.05)


def test_noise_is_called_noise_and_keeps_its_other_measures(run):
    values = {"x": np.random.default_rng(0).normal(size=3_000)}
    found = document(run, values)
    assert found["features"]["delay_lle"] is None and "noise" in found["unavailable"]["delay_lle"]
    assert found["features"]["dfa_alpha"] == pytest.approx(0.5, abs=0.07)
    assert found["features"]["sampen"] > 2 and found["features"]["apen"] > 1.5
    status, out, _ = run(values)
    assert status == 0 and "like noise" in out and "Sample entropy" in out


def test_a_real_knee_angle_is_cyclic(run, shared_data):
    table = pd.read_csv(shared_data / "joint-angles" / "healthy_old.csv")
    found = document(run, table, column="knee_flexion_lt_deg", rate=200)
    strikes_s = table["time"][table["contact_lt"].diff() > 0]
    assert found["kind"] == "cyclic" and found["features"]["delay_lle"] > 0
    assert found["features"]["period_s"] == pytest.approx(strikes_s.diff().median(), rel=0.02)


@pytest.mark.parametrize(
    "values",
    [
        np.full(500, 3.0),
        np.arange(9.0),
        np.full(500, np.nan),
        np.where(np.arange(900) % 7, henon(900), np.nan),
    ],
    ids=["constant", "tiny", "empty", "scattered gaps"],
)
def test_an_unusable_column_gives_reasons_and_no_number(run, values):
    found = document(run, {"row": np.arange(len(values)), "x": values})
    assert set(found["features"].values()) == {None}
    assert found["unavailable"].keys() == found["features"].keys() and all(found["unavailable"].values())


def test_gaps_passes_and_jumps_in_time_each_end_a_segment(run):
    rows = np.arange(2_000)
    columns = {"time_s": rows / 50 + (rows >= 500), "pass": 1 + (rows >= 1_000), "x": henon(2_000)}
    columns["x"][1_500:1_510] = np.nan
    found = document(run, columns)
    assert (found["segments"], found["samples"]) == (4, 1_990)
    assert "4 unbroken stretches" in found["warnings"][0]


def test_a_rate_that_the_time_column_belies_is_warned_of(run):
    _, _, err = run({"time_s": np.arange(400) / 100, "x": henon(400)}, rate=50)
    assert "100 samples a second" in err


@pytest.mark.parametrize(
    ("columns", "rate", "expected", "words"),
    [(None, 50, 1, "signal.csv"), ({"y": [1, 2, 3]}, 50, 1, "no column"), ({"x": [1, 2, 3]}, 0, 2, "rate")],
)
def test_errors_name_their_cause(run, columns, rate, expected, words):
    status, out, err = run(columns, "--json", rate=rate)
    assert (status, out) == (expected, "") and words in err


@pytest.mark.parametrize(("code", "words"), [(-999, "code for a missing value"), (4000, "far outside")])
def test_codes_and_wild_values_count_as_missing(run, code, words):
    values, rows = 30 + 20 * henon(2_000), [400, 900, 1_500]
    values[rows] = np.nan
    with_gaps = document(run, {"row": range(2_000), "x": values}, rate=1)
    values[rows] = code
    found = document(run, {"row": range(2_000), "x": values}, rate=1)
    assert found["features"] == with_gaps["features"] and words in found["warnings"][0]


def test_nines_among_the_values_are_values(run):
    found = document(run, {"x": np.minimum(90 + 7 * henon(2_000), 99).round()}, rate=1)
    assert (found["samples"], found["warnings"]) == (2_000, [])


def test_sampled_entropies_lie_within_their_stated_error(run, monkeypatch):
    columns = {"x": lorenz(seed=1)[:8_000].round(6)}
    exact = document(run, columns)["features"]
    monkeypatch.setattr("gaitvid.dynamics.complexity.regularity._MOST_PAIRS", 0)
    monkeypatch.setattr("gaitvid.dynamics.complexity.regularity._FEWEST_REFERENCES", 500)
    found = document(run, columns)
    assert "compare 500 of the 7,998 patterns" in found["warnings"][0]
    for name in ("apen", "sampen"):
        error = found["parameters"][name]["sampling_error"]
        assert 0 < abs(found["features"][name] - exact[name]) < 3 * error < 0.2 * exact[name]
