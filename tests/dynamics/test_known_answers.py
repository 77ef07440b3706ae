"""Systems with published exponents and dimensions, and signals whose kind is known."""

import numpy as np
import pytest
from scipy import signal

from gaitvid import dynamics
from validation.chaos_systems import KNOWN, henon, logistic, lorenz

TIME_S = np.arange(4_000) / 50


def white(count=4_000, seed=0):
    return np.random.default_rng(seed).normal(size=count)


@pytest.mark.parametrize("name", KNOWN)
def test_known_system_with_no_hints(name):
    generate, rate_hz, exponent, share, dimension = KNOWN[name]
    found = dynamics.signal_type(generate(), rate_hz)
    assert found.kind == "diverging"
    assert found.lle.value == pytest.approx(exponent, rel=share)
    assert found.cordim.value == pytest.approx(dimension, abs=0.15)
    for measure in (found.lle, found.cordim):
        assert measure.curve.x[0] <= measure.curve.fit_range[0] < measure.curve.fit_range[1]
        assert measure.interval[0] < measure.value < measure.interval[1]


def test_exponent_finds_its_own_range_and_is_per_second():
    states = dynamics.delay_embedding(logistic(), 1, 2)
    assert dynamics.largest_lyapunov(states, 30, theiler=1).value == pytest.approx(30 * np.log(2), rel=0.05)


def test_lorenz_in_shuffled_segments_keeps_its_exponent():
    segments = np.random.default_rng(0).permutation(lorenz().reshape(30, 500))
    found = dynamics.signal_type(list(segments), 50)
    assert found.lle.value == pytest.approx(0.9056, rel=0.2)


@pytest.mark.parametrize("axes", [1, 2])
def test_dimension_of_a_uniform_cloud(axes):
    cloud = np.random.default_rng(0).random((3_000, axes))
    assert dynamics.correlation_dimension(cloud, theiler=0).value == pytest.approx(axes, abs=0.1)


def test_sample_entropy_of_white_noise_is_minus_ln_erf():
    # Two independent normal values differ by under 0.2 SDs with probability erf(0.1).
    measure = dynamics.sample_entropy(white())
    assert measure.value == pytest.approx(-np.log(0.1124629), rel=0.02)


def test_delay_of_a_noisy_sine_is_a_quarter_period():
    assert dynamics.embedding_delay(np.sin(2 * np.pi * TIME_S / 0.803) + 0.1 * white()).value == 10


def test_delay_without_a_minimum_is_where_information_falls_to_one_over_e():
    found = dynamics.embedding_delay(signal.lfilter([1], [1, -0.95], white(20_000)), max_delay=15)
    assert found.parameters["rule"] == "fall to 1/e"
    assert found.curve.y[found.value] < found.curve.y[0] / np.e <= found.curve.y[found.value - 1]


def test_false_neighbours_unfold_maps_and_not_noise():
    assert dynamics.embedding_dimension(logistic(), 1).value == 1
    assert dynamics.embedding_dimension(henon(), 1).value == 2
    assert "too noisy" in dynamics.embedding_dimension(white(1_000), 1).reason


@pytest.mark.parametrize("window", [3, 15])
def test_differential_space_of_a_sine_is_sine_cosine_minus_sine(window):
    phase = 2 * np.pi * np.arange(-(window // 2), 500 + window // 2) / 50
    states = dynamics.differential_embedding(7 + 3 * np.sin(phase), window)[0]
    inner = phase[window // 2 : -(window // 2)]
    assert states == pytest.approx(
        2**0.5 * np.column_stack((np.sin(inner), np.cos(inner), -np.sin(inner))), abs=1e-9
    )


def test_noise_level_is_the_added_noise():
    assert dynamics.noise_level(30 * np.sin(2 * np.pi * TIME_S) + 0.7 * white()).value == pytest.approx(
        0.7, rel=0.1
    )


@pytest.mark.parametrize(
    "values",
    [
        white(),
        signal.lfilter([1], [1, -0.9], white()),
        signal.sosfiltfilt(signal.butter(4, 0.08, output="sos"), white()),
    ],
    ids=["white", "autoregressive", "smoothed"],
)
def test_noise_gets_no_exponent_and_no_dimension(values):
    found = dynamics.signal_type(values, 50)
    assert (found.kind, found.lle.value, found.cordim.value) == ("noise", None, None)


@pytest.mark.parametrize("values", [white().cumsum(), TIME_S], ids=["random walk", "ramp"])
def test_a_drifting_signal_gets_a_reason(values):
    assert "drifts" in dynamics.signal_type(values, 50).lle.reason


@pytest.mark.parametrize(("frequency_hz", "noise"), [(1, 0), (0.9317, 0), (0.9317, 0.02)])
def test_a_sine_is_periodic(frequency_hz, noise):
    found = dynamics.signal_type(np.sin(2 * np.pi * frequency_hz * TIME_S) + noise * white(), 50)
    assert found.kind == "periodic"
    assert found.lle.value == pytest.approx(0, abs=0.01)
    assert found.cordim.value == pytest.approx(1, abs=0.15)
    assert found.period == pytest.approx(50 / frequency_hz, rel=0.01)


def test_cycles_whose_phase_wanders_are_not_called_chaos():
    found = dynamics.signal_type(
        np.sin(2 * np.pi * TIME_S + 0.02 * white().cumsum()) + 0.01 * white(seed=1), 50
    )
    assert found.kind == "cyclic"
    assert found.lle.curve.fit_range == pytest.approx((0, 0.5), abs=0.01)
