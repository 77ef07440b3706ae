"""Angles over a single gait cycle."""

import numpy as np
import pytest

from gaitvid.analysis.records.cycle import is_one_cycle, measure_cycle
from tests.formats.walker import mot_text, read, true_angles, written


def cycles(path, count, start_s=0.0):
    """On a clock of one second, however many cycles there are."""
    columns = {"time": np.linspace(0, 1, 201), "pelvis_tilt": np.zeros(201)}
    for side in ("left", "right"):
        true = true_angles(start_s + columns["time"] * 1.1 * count, side)
        columns |= {f"hip_flexion_{side[0]}": true["hip"], f"knee_angle_{side[0]}": -true["knee"]}
    return read(written(path / "w.mot", mot_text(columns)))


@pytest.mark.parametrize("start_s", [0, 0.25, 0.8])
def test_one_cycle_gives_ranges_and_no_timing(tmp_path, start_s):
    record = cycles(tmp_path, 1, start_s)
    assert is_one_cycle(record)
    values, _ = measure_cycle(record)
    assert values["left_knee_max_deg"].value == pytest.approx(60, abs=0.05)
    assert values["cadence_steps_per_min"].value is None and values["left_ankle_rom_deg"].value is None


@pytest.mark.parametrize("count", [0.5, 1.5, 2, 3])
def test_more_or_less_is_no_single_cycle(tmp_path, count):
    assert not is_one_cycle(cycles(tmp_path, count))
