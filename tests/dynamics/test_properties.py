"""What must hold for any input: invariance, and a reason in place of a crash or a number."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gaitvid import dynamics
from gaitvid.core.errors import UsageError
from validation.chaos_systems import henon, lorenz, rossler

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
few = settings(max_examples=10, deadline=None, derandomize=True, database=None)

FLOW = lorenz(1_000)


def delayed(signal):
    return dynamics.delay_embedding(signal, 10, 3)


def stability(signal):
    return dynamics.local_stability(signal, np.arange(0, len(signal), 40)).short_term


ESTIMATORS = {
    "delay": dynamics.embedding_delay,
    "dimension": lambda x: dynamics.embedding_dimension(x, 10, theiler=20),
    "delay lle": lambda x: dynamics.largest_lyapunov(delayed(x), 50, theiler=25, fit_s=(0, 0.5), period=40),
    "differential lle": lambda x: dynamics.largest_lyapunov(
        dynamics.differential_embedding(x), 50, theiler=25, fit_s=(0, 0.5)
    ),
    "cordim": lambda x: dynamics.correlation_dimension(delayed(x), theiler=25),
    "cordim above a floor": lambda x: dynamics.correlation_dimension(delayed(x), theiler=25, floor=0.1),
    "apen": dynamics.approximate_entropy,
    "sampen": dynamics.sample_entropy,
    "signal_type": lambda x: dynamics.signal_type(x, 50).lle,
    "stability": stability,
}
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS.values(), ids=ESTIMATORS)


@each_estimator
@few
@given(power=st.integers(-200, 200), offset=st.floats(-1e3, 1e3))
def test_unit_and_offset_do_not_matter(estimator, power, offset):
    expected = estimator(FLOW).value
    assert expected is not None
    assert estimator((FLOW + offset) * 10.0**power).value == pytest.approx(expected, rel=1e-6)


@each_estimator
@few
@given(level=st.floats(-1e9, 1e9), count=st.integers(0, 600))
def test_a_constant_gives_a_reason(estimator, level, count):
    measure = estimator(np.full(count, level))
    assert measure.value is None and measure.reason


@each_estimator
@few
@given(count=st.integers(0, 99))
def test_a_tiny_signal_gives_a_reason(estimator, count):
    measure = estimator(FLOW[:count])
    assert measure.value is None and measure.reason


@each_estimator
@few
@given(places=st.lists(st.integers(0, 999), min_size=1), hole=st.sampled_from([np.nan, np.inf, -np.inf]))
def test_missing_values_give_a_reason(estimator, places, hole):
    values = FLOW.copy()
    values[places] = hole
    assert "missing" in estimator(values).reason


@each_estimator
@settings(few, max_examples=25)
@given(
    pattern=arrays(float, st.integers(1, 400), elements=st.floats(-1e6, 1e6) | st.sampled_from([0.0, 1.0])),
    count=st.integers(150, 600),
)
def test_any_signal_gives_a_finite_value_or_a_reason(estimator, pattern, count):
    measure = estimator(np.resize(pattern, count))
    assert (
        measure.reason
        if measure.value is None
        else np.isfinite([measure.value, *(measure.interval or ())]).all()
    )


@pytest.mark.parametrize("name", [name for name in ESTIMATORS if name != "stability"])
def test_a_repeated_or_empty_segment_changes_nothing(name):
    first, second = FLOW[:500], FLOW[500:]
    expected = ESTIMATORS[name]([first, second]).value
    assert ESTIMATORS[name]([first, second, first.copy(), FLOW[:0]]).value == pytest.approx(expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda: dynamics.delay_embedding(FLOW, 0, 3),
        lambda: dynamics.differential_embedding(FLOW, 4),
        lambda: dynamics.embedding_delay(FLOW.reshape(-1, 2)),
        lambda: dynamics.largest_lyapunov(FLOW, 0, theiler=1),
        lambda: dynamics.largest_lyapunov(FLOW, 50, theiler=1, fit_s=(1, 0.5)),
        lambda: dynamics.correlation_dimension(FLOW, theiler=1, radii=[0, 1]),
        lambda: dynamics.sample_entropy(FLOW, r=float("nan")),
        lambda: dynamics.local_stability(FLOW, [0, 50, 40, 90, 140]),
    ],
)
def test_a_wrong_parameter_is_refused(call):
    with pytest.raises(UsageError):
        call()


def test_intervals_cover_the_mean_of_independent_runs():
    measures = [dynamics.sample_entropy(henon(600, seed)) for seed in range(100)]
    mean = np.mean([measure.value for measure in measures])
    assert 88 <= sum(measure.interval[0] <= mean <= measure.interval[1] for measure in measures) <= 99


def next_peak_error(segments):
    """How badly one cycle's height is predicted by that of the cycle which followed its nearest match."""
    values = segments[0]
    peaks = values[1:-1][(values[1:-1] > values[:-2]) & (values[1:-1] > values[2:])]
    return dynamics.Measure(float(np.abs(np.diff(peaks[1:][np.argsort(peaks[:-1])])).mean()))


def test_surrogates_find_the_order_in_chaotic_cycles_and_none_in_independent_ones():
    assert dynamics.surrogate_test(rossler(3_000), next_peak_error, period=58.6).value == 0.05
    cycle = 1 - np.cos(2 * np.pi * np.arange(50) / 50)
    p_values = [
        dynamics.surrogate_test(np.outer(heights, cycle).ravel(), next_peak_error, 50).value
        for heights in np.random.default_rng(0).uniform(1, 1.3, (10, 40))
    ]
    assert sum(p <= 0.05 for p in p_values) <= 2


def test_the_package_loads_nothing_heavy_and_has_all_it_lists():
    code = "import sys, gaitvid.dynamics; print([m for m in ('scipy', 'numba') if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
    assert all(callable(getattr(dynamics, name)) for name in dynamics.__all__)
