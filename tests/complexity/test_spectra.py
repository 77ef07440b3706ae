import numpy as np
import pytest
from scipy.signal import freqz, lfilter
from statsmodels.regression.linear_model import yule_walker

from gaitvid.core.errors import UsageError
from gaitvid.dynamics.complexity.spectrum import (
    choose_reference,
    kl_entropy,
    renormalized_entropy,
    resample_intervals,
    shannon_entropy,
    spectral_entropy,
)

F0, F1 = (0.5, 0.3, 0.2), (0.7, 0.1, 0.2)
AR2 = [1, -1.2, 0.7]


def resonant(samples=20_000, seed=0):
    return lfilter([1], AR2, np.random.default_rng(seed).normal(size=samples))


def spectrum_of(polynomial):
    power = np.abs(freqz([1], polynomial, worN=np.linspace(0, np.pi, 513))[1]) ** 2
    return power / power.sum()


def test_the_worked_example_of_renormalized_entropy():
    found = renormalized_entropy(F1, F0)
    assert found.parameters == pytest.approx({"beta": 1.840066, "swapped_beta": 0.348691}, abs=1e-6)
    assert found.value == pytest.approx(0.028340, abs=1e-6)
    assert renormalized_entropy(F0, F1).value == pytest.approx(-0.028340, abs=1e-6)


def test_shannon_and_kl_entropy_by_hand():
    assert shannon_entropy([2, 1, 1]) == pytest.approx(1.5 * np.log(2))
    assert kl_entropy(F1, F0) == pytest.approx(0.7 * np.log(1.4) + 0.1 * np.log(1 / 3))


@pytest.mark.parametrize("beta", [-1, 0, 0.5, 1, 3])
def test_a_change_of_temperature_alone_is_renormalized_away(beta):
    found = renormalized_entropy(np.array(F0) ** beta, F0)
    assert found.value == pytest.approx(0, abs=1e-9)
    assert found.parameters["beta"] == pytest.approx(beta, abs=1e-6)


def test_the_reference_has_beta_below_one_against_the_most_in_any_order():
    spectra = list(np.random.default_rng(3).dirichlet(np.full(6, 2.0), 9))
    wins = [
        sum(renormalized_entropy(other, spectrum).parameters["beta"] < 1 for other in spectra)
        for spectrum in spectra
    ]
    chosen = choose_reference(spectra)
    assert wins[chosen] == max(wins) > min(wins)
    assert choose_reference(spectra[::-1]) == 8 - chosen


@pytest.mark.parametrize("bad", [(0.5, 0.5), (1, 0, 0), (np.nan, 1, 1)])
def test_what_is_no_matching_spectrum_is_refused(bad):
    with pytest.raises(UsageError, match="spectrum"):
        kl_entropy(bad, F0)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_spectrum_is_that_of_statsmodels_yule_walker_fit():
    signal = resonant(3000) + 40
    coefficients = yule_walker(signal, 30, method="mle")[0]
    curve = spectral_entropy(signal, 25.0).curve
    assert curve.y == pytest.approx(spectrum_of(np.r_[1, -coefficients]), rel=1e-6)
    assert (curve.x[0], curve.x[-1]) == (0, 12.5)


def test_fpe_finds_a_known_process():
    found = spectral_entropy(resonant(), 1.0, order="fpe")
    assert 2 <= found.parameters["order"] <= 6
    assert kl_entropy(found.curve.y, spectrum_of(AR2)) < 0.002


def test_white_noise_has_the_highest_entropy():
    noise = np.random.default_rng(0).normal(size=20_000)
    assert spectral_entropy(noise, 1.0).value == pytest.approx(np.log(513), abs=0.005)


def test_the_order_of_segments_does_not_matter():
    pieces = np.split(resonant(3000), 10)
    assert spectral_entropy(pieces[::-1], 1.0).value == pytest.approx(spectral_entropy(pieces, 1.0).value)


def test_resampling_is_cubic_and_stays_within_the_record():
    time_s = np.array([20.5, 21.4, 22.6, 23.5, 24.75])
    even = 20.5 + 0.04 * np.arange(107)
    assert resample_intervals(time_s, (time_s - 22) ** 3) == pytest.approx((even - 22) ** 3)
