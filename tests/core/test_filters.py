import numpy as np
import pytest
from scipy.signal import butter, filtfilt, savgol_filter

from gaitvid.core.filters import jitter, low_pass, resample, savitzky_golay, time_grid


@pytest.mark.parametrize("rate_hz", [24, 30, 60, 240])
def test_resampling_keeps_a_gait_frequency(rate_hz):
    time_s = 7.013 + np.arange(5 * rate_hz) / rate_hz
    grid_s = time_grid(time_s[0], time_s[-1], 50)
    resampled = resample(time_s, np.sin(2 * np.pi * 2 * time_s), grid_s, 0.2)
    assert resampled == pytest.approx(np.sin(2 * np.pi * 2 * grid_s), abs=0.01)


def test_going_down_does_not_alias():
    time_s = np.arange(2000) / 200
    resampled = resample(time_s, np.sin(2 * np.pi * 48 * time_s), time_grid(1, 9, 50), 0.2)
    assert np.abs(resampled).max() < 0.03


def test_a_jump_in_time_stays_unknown():
    time_s = np.concatenate([np.arange(30), np.arange(60, 90)]) / 30
    grid_s = time_grid(0, time_s[-1], 50)
    unknown = np.isnan(resample(time_s, time_s, grid_s, 0.2))
    assert np.array_equal(unknown, (grid_s > 29 / 30) & (grid_s < 2))


def test_smoothing_does_not_reach_across_a_gap():
    first, second = np.random.default_rng(0).normal(size=(2, 40))
    result = savitzky_golay(np.concatenate([first, [np.nan], second + 100]), 15, 2)
    assert result[:40] == pytest.approx(savgol_filter(first, 15, 2))


def test_jitter_is_the_sd_of_added_noise():
    wave = 30 * np.sin(2 * np.pi * np.arange(3000) / 30)
    assert jitter(wave + np.random.default_rng(0).normal(0, 1.5, 3000)) == pytest.approx(1.5, rel=0.07)


@pytest.mark.parametrize("length", [1, 2, 10, 200])
def test_the_low_pass_is_scipys_zero_phase_butterworth(length):
    values = np.random.default_rng(0).normal(size=(length, 2))
    expected = filtfilt(*butter(2, 6, fs=50), values, axis=0, padlen=min(25, length - 1))
    assert low_pass(values, 50, 6) == pytest.approx(expected)
