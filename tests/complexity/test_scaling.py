from math import perm

import numpy as np
import pytest

from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment, factorial_moment_slope


def coloured_noise(alpha, samples=8192, seed=0):
    """Power falls as f^-(2 alpha - 1)."""
    white = np.fft.rfft(np.random.default_rng(seed).normal(size=samples))
    return np.fft.irfft(white * np.maximum(np.arange(len(white)), 1) ** (0.5 - alpha))


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("alpha", [0.5, 0.8, 1.0, 1.5])
def test_dfa_recovers_the_exponent(alpha, order):
    assert dfa(coloured_noise(alpha), order).value == pytest.approx(alpha, abs=0.06)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_dfa_equals_nolds_on_the_same_boxes(order):
    nolds = pytest.importorskip("nolds")
    signal, sizes = coloured_noise(0.9, 1024), [8, 16, 32, 64, 128]
    expected = nolds.dfa(signal, sizes, overlap=False, order=order, fit_exp="poly")
    assert dfa(signal, order, sizes).value == pytest.approx(expected, abs=1e-6)


def test_a_higher_order_ignores_a_drift():
    noise = coloured_noise(0.5, 1000)
    drifting = noise + np.linspace(0, 20, 1000)
    assert dfa(drifting, 1).value > 0.9
    assert dfa(drifting, 2).value == pytest.approx(dfa(noise, 2).value)
    assert "trend" in dfa(np.arange(500.0), 2).reason


def test_dfa_needs_64_values_and_does_not_see_steps_between_segments():
    noise = coloured_noise(0.5, 1000)
    assert dfa(noise[:63]).value is None
    assert dfa(noise[:64]).value is not None
    assert dfa(np.split(noise, 250)).value is None
    pieces = np.split(noise, 10)
    assert dfa([piece + 50 * n for n, piece in enumerate(pieces)]).value == pytest.approx(dfa(pieces).value)


def test_a_factorial_moment_by_hand():
    # Two bins; the windows hold (3, 1) and (2, 2) values, so sum <n(n-1)> = (6 + 4) / 2.
    series = np.array([0.0, 0, 0, 1, 1])
    assert factorial_moment(series, 2, 2, 4).value == pytest.approx(2 * 5 / 12)
    assert factorial_moment(series, 2, 2, 4, "printed").value == pytest.approx(2 * 5 / 16)
    assert factorial_moment(series, 2, 2, 4, "per_bin").value == pytest.approx((4 / 2.5**2 + 1 / 1.5**2) / 2)


def test_no_window_spans_a_join():
    assert factorial_moment([np.zeros(4), np.ones(4)], 2, 2, 4).value == pytest.approx(2)


@pytest.mark.parametrize("q", [2, 3, 4])
@pytest.mark.parametrize("window", [8, 64])
def test_white_noise_gives_one_but_for_the_printed_divisor(q, window):
    noise = np.random.default_rng(0).uniform(size=20_000)
    assert factorial_moment(noise, q, 4, window).value == pytest.approx(1, abs=0.06)
    printed = factorial_moment(noise, q, 4, window, "printed").value
    assert printed == pytest.approx(perm(window, q) / window**q, rel=0.06)


def test_the_slope_is_zero_for_white_noise_and_positive_with_memory():
    noise = np.random.default_rng(0).uniform(size=5000)
    assert factorial_moment_slope(noise).value == pytest.approx(0, abs=0.005)
    assert factorial_moment_slope(noise, form="printed").value < -0.015
    assert factorial_moment_slope(coloured_noise(1.5)).value > 0.2
