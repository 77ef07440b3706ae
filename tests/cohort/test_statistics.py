import numpy as np
import pandas as pd
import pytest
import scikit_posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from gaitvid.cohort import compare
from gaitvid.cohort.statistics.rank_tests import (
    auc_interval,
    cliffs_delta,
    independent_test,
    paired_rank_biserial,
    paired_test,
    permutation_p,
)
from tests.cohort.tables import people_table, samples


@pytest.fixture(params=["continuous", "tied", "tied with gaps"])
def table(request):
    table = people_table(effect=0.5)
    features = table.columns[2:]
    if "tied" in request.param:
        table[features] = table[features].round()
    if "gaps" in request.param:
        table.loc[[0, 5, 21, 30], features[::2]] = np.nan
    return table


def test_kruskal_wallis_and_dunn_match_scipy_and_scikit_posthocs(table):
    for name, item in compare(table, "stage").features.items():
        expected = stats.kruskal(*samples(table, name))
        assert item.result.test == "Kruskal-Wallis"
        assert (item.result.statistic, item.result.p) == pytest.approx(tuple(expected), rel=1e-9)
        known = table.dropna(subset=name)
        plain, holm = (
            scikit_posthocs.posthoc_dunn(known, name, "stage", p_adjust=how) for how in (None, "holm")
        )
        assert len(item.result.pairs) == 6
        for pair in item.result.pairs:
            cell = int(pair.first), int(pair.second)
            assert (pair.p, pair.p_adjusted) == pytest.approx((plain.loc[cell], holm.loc[cell]), rel=1e-9)


@pytest.mark.parametrize("stages", [(0, 3), (1, 2)])
def test_two_groups_match_scipys_mann_whitney(table, stages):
    table = table[table.stage.isin(stages)]
    for name, item in compare(table, "stage").features.items():
        first, second = samples(table, name)
        assert (item.result.statistic, item.result.p) == pytest.approx(
            tuple(stats.mannwhitneyu(first, second))
        )
        assert item.result.effect.value == pytest.approx(np.sign(np.subtract.outer(second, first)).mean())


def test_false_discovery_control_matches_statsmodels_and_ignores_background(table):
    found = compare(table.assign(updrs=table.stage * 10 + np.arange(len(table)) % 7), "stage")
    items = list(found.features.values())
    expected = multipletests([item.result.p for item in items], method="fdr_bh")[1]
    assert [item.p_adjusted for item in items] == pytest.approx(expected)
    assert list(found.background) == ["updrs"]


def test_trend_is_the_jonckheere_terpstra_test():
    groups = samples(people_table(effect=0.4), "signal_0")
    sizes = np.array([len(group) for group in groups])
    rises = sum(np.less.outer(a, b).sum() for at, a in enumerate(groups) for b in groups[at + 1 :])
    total = sizes.sum()
    variance = (total**2 * (2 * total + 3) - (sizes**2 * (2 * sizes + 3)).sum()) / 72
    z = (rises - (total**2 - (sizes**2).sum()) / 4) / np.sqrt(variance)
    trend = independent_test(dict(zip("abcd", groups, strict=True)), ordered=True).trend
    assert trend.p == pytest.approx(2 * stats.norm.sf(abs(z)))
    assert np.sign(trend.tau) == np.sign(z)


def test_exact_p_matches_scipys_enumeration_under_ties():
    groups = [np.array([1.0, 2, 2]), np.array([2.0, 4]), np.array([3.0, 4, 5, 5])]
    expected = stats.permutation_test(
        groups,
        lambda *g, axis: stats.kruskal(*g, axis=axis).statistic,
        alternative="greater",
        n_resamples=np.inf,
    )
    assert permutation_p(groups) == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(("sizes", "tolerance"), [((3, 9), 1e-12), ((9, 20), 0.01)])
def test_permutation_p_of_two_groups_is_the_exact_mann_whitney_p(sizes, tolerance):
    rng = np.random.default_rng(1)
    groups = [rng.normal(size=sizes[0]) + 0.7, rng.normal(size=sizes[1])]
    expected = stats.mannwhitneyu(*groups, method="exact").pvalue
    assert permutation_p(groups) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(("people", "decimals"), [(8, 9), (8, 0), (30, 9), (30, 0), (70, 1)])
def test_signed_rank_test_matches_scipy(people, decimals):
    rng = np.random.default_rng(2)
    off, on = np.round(2 * rng.normal([[0], [0.6]], 1, (2, people)), decimals)
    found = paired_test({"off": off, "on": on})
    assert (found.statistic, found.p) == pytest.approx(tuple(stats.wilcoxon(on, off)))


def test_medication_states_are_paired_by_person_whatever_the_order_of_rows():
    off = people_table({2: 12}).assign(medication="OFF")
    on = off.assign(medication="on", signal_0=off.signal_0 + np.linspace(0.05, 0.3, 12))
    found = compare(pd.concat([off, on[1:]]).sample(frac=1, random_state=0), "medication")
    result = found.features["signal_0"].result
    assert (found.paired, found.groups) == (True, {"OFF": 11, "on": 11})
    assert (result.p, result.effect.value) == pytest.approx((2 / 2**11, 1))
    assert "P001" in " ".join(found.warnings)


def test_three_conditions_match_scipys_friedman_test():
    values = np.random.default_rng(3).normal([[0], [0.5], [1]], 1, (3, 15)).round(1)
    found = paired_test(dict(zip("abc", values, strict=True)))
    assert (found.statistic, found.p) == pytest.approx(tuple(stats.friedmanchisquare(*values)))
    assert found.pairs[1].p == pytest.approx(stats.wilcoxon(values[2], values[0]).pvalue)


@pytest.mark.parametrize("sizes", [(20, 3), (6, 9), (40, 40)])
def test_the_interval_of_cliffs_delta_covers_the_truth(sizes):
    rng = np.random.default_rng(4)
    truth = 2 * stats.norm.cdf(1 / np.sqrt(2)) - 1
    limits = [
        cliffs_delta(rng.normal(size=sizes[0]), rng.normal(1, 1, sizes[1])).interval for _ in range(600)
    ]
    assert 0.93 <= np.mean([low <= truth <= high for low, high in limits]) <= 0.99


@pytest.mark.parametrize(("people", "shift"), [(6, 0), (6, 0.8), (30, 0), (30, 0.8)])
def test_the_interval_of_a_paired_effect_covers_the_truth(people, shift):
    rng = np.random.default_rng(5)
    truth = paired_rank_biserial(rng.normal(shift, 1, 100_000)).value
    limits = [paired_rank_biserial(rng.normal(shift, 1, people)).interval for _ in range(600)]
    assert np.mean([low <= truth <= high for low, high in limits]) >= 0.93


def test_groups_without_overlap_keep_an_interval():
    low, high = auc_interval(1.0, 3, 3)
    assert low < 0.7
    assert high == 1


def test_the_interval_of_eta_squared_covers_the_truth():
    def effect(scale, seed):
        table = people_table({0: 20 * scale, 1: 6 * scale, 2: 3 * scale, 3: 9 * scale}, 0.4, 1, 0, seed=seed)
        return independent_test(dict(zip("abcd", samples(table, "signal_0"), strict=True)), False).effect

    truth = effect(500, 0).value
    limits = [effect(4, seed).interval for seed in range(200)]
    assert np.mean([low <= truth <= high for low, high in limits]) >= 0.93
