"""Adjustment, correlation, change over visits and reliability, against other software and publications."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.anova import anova_lm

from gaitvid.cohort import (
    Selection,
    compare,
    correlate,
    follow_up,
    participants_table,
    progression,
    reliability,
)
from gaitvid.cohort.statistics.rank_tests import median_change
from gaitvid.cohort.statistics.reliability import agreement
from gaitvid.cohort.wording.comparison import comparison_answer, pairs_text
from gaitvid.cohort.wording.statistics import statistics_account
from gaitvid.core.errors import InputError, UsageError
from tests.cohort.tables import mentions, people_table


def repeated(values, column="visit", names=None, **details):
    """`values` has a row a person and a column a visit."""
    people, visits = np.shape(values)
    rows = {"participant": np.repeat([f"P{n:02d}" for n in range(people)], visits)}
    rows[column] = np.tile(names or range(1, visits + 1), people)
    return pd.DataFrame(rows | {"stride_length_m": np.ravel(values)} | details)


def test_when_everyone_improves_the_sentence_says_so():
    values = np.linspace(0.6, 1.1, 12)[:, None] + [0, 0.1, 0.2]
    assert pairs_text(compare(repeated(values), "visit").features["stride_length_m"]) == "1 < 2, 3; 2 < 3"
    assert pairs_text(compare(repeated(-values), "visit").features["stride_length_m"]) == "1 > 2, 3; 2 > 3"


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([-9, -1, 0, 1, 2, 9]), min_size=2, max_size=4), st.booleans(), st.integers(0, 99)
)
def test_every_direction_agrees_with_the_medians(shifts, paired, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(0, 2, (14, 1)).round() + rng.exponential(1, (14, len(shifts))).round() + shifts
    table = repeated(values)
    if not paired:
        table["participant"] += "x" + table.visit.astype(str) + "x"
    item = compare(table, "visit", paired=paired).features["stride_length_m"]
    medians = np.median(values, axis=0)
    for claim in filter(None, pairs_text(item).split("; ")):
        first, sign, others = claim.split(" ", 2)
        for other in others.split(", "):
            gap = medians[int(other) - 1] - medians[int(first) - 1]
            assert {"<": gap > 0, ">": gap < 0, "≠": True}[sign]


def test_on_against_off_gives_the_median_change():
    # Hollander and Wolfe's depression scores; R's wilcox.test gives 0.46, and 0.010 to 0.786 at 95 %.
    before = [1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30]
    after = [0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29]
    found = compare(repeated(np.c_[after, before], "medication", ["off", "on"]), "medication")
    change = found.features["stride_length_m"].change
    assert (change.value, *change.interval) == pytest.approx((0.46, 0.010, 0.786), abs=1e-3)
    assert median_change(np.ones(5)).interval is None


def test_a_difference_between_sites_is_not_one_between_stages():
    table = people_table({0: 40, 2: 40}, effect=0, others=58).assign(
        site=np.repeat(list("ABAB"), [36, 4, 4, 36])
    )
    table.iloc[:, 2:62] += 3.0 * (table.site == "B").to_numpy()[:, None]
    found = compare(table, "stage")
    assert mentions(found.warnings, "differ in site", "36 of 40")
    assert "60 of 60" in comparison_answer(found)[0]
    assert np.mean([item.adjusted.p < 0.05 for item in found.features.values()]) <= 0.1
    assert "after adjustment for site" in comparison_answer(found)[1]
    inseparable = compare(table.iloc[:, :3].assign(site=table.stage), "stage")
    assert not inseparable.adjusted_for
    assert mentions(inseparable.warnings, "cannot be told apart")


def test_adjusted_tests_are_analyses_of_covariance():
    rng = np.random.default_rng(0)
    table = people_table({0: 20, 1: 15, 2: 15}).assign(
        age=rng.normal(65, 8, 50), sex=rng.choice(["F", "M"], 50), speed_m_per_s=rng.normal(1, 0.2, 50)
    )
    found = compare(table, "stage", adjust=["age", "sex", "speed"])
    formula = "signal_0 ~ C(stage) + age + sex + speed_m_per_s"
    ranks = table.assign(**{name: table[name].rank() for name in ("signal_0", "age", "speed_m_per_s")})
    test, values = (
        found.features["signal_0"].adjusted,
        smf.ols(formula, table).fit(cov_type="HC3", use_t=True),
    )
    assert test.p == pytest.approx(anova_lm(smf.ols(formula, ranks).fit(), typ=2)["PR(>F)"]["C(stage)"])
    assert test.differences["2"].interval == pytest.approx(tuple(values.conf_int().loc["C(stage)[T.2]"]))
    assert found.features["speed_m_per_s"].adjusted is None
    assert compare(table, "stage").adjusted_for == ("age", "sex")
    assert compare(table, "stage", adjust=[]).adjusted_for == ()
    with pytest.raises(UsageError, match="no usable height"):
        compare(table, "stage", adjust=["height"])


def test_who_is_in_each_group_and_who_was_left_out():
    table = people_table({1: 4, 3: 6}).assign(age=range(60, 70), sex=list("FfMmFFFFMM"), verdict="good")
    table.loc[8:, "verdict"] = "poor"
    found = compare(table, "stage")
    assert participants_table(found).rows[:3] == [
        ("People", "4", "4"),
        ("age", "61.5 (60.8, 62.2)", "65.5 (64.8, 66.2)"),
        ("sex: female", "2 (50 %)", "4 (100 %)"),
    ]
    assert [(row.person, row.group) for row in found.excluded] == [("P009", "3"), ("P010", "3")]
    assert mentions(found.warnings, "All are of stage 3 (2 of its 6)")


def test_correlation_is_spearmans_over_people_and_partial_for_age():
    table = people_table({1: 20, 2: 20}, rows=3)
    table = table.assign(age=70 + 5 * table.signal_0 + table.other_1)
    table["updrs"] = (table.age + 3 * table.other_0).groupby(table.participant).transform("first").round()
    found, people = correlate(table, "updrs"), table.groupby("participant").median()
    item = found.features["signal_0"]
    assert (item.rho.value, item.p) == pytest.approx(tuple(stats.spearmanr(people.signal_0, people.updrs)))
    inverse = np.linalg.inv(people[["signal_0", "updrs", "age"]].corr("spearman"))
    assert found.partial["signal_0"].rho.value == pytest.approx(
        -inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1])
    )
    assert item.people == 40


def test_two_visits_give_the_paired_t_test():
    rng = np.random.default_rng(0)
    values = rng.normal(1.2, 0.2, (15, 1)) + rng.normal([0, -0.05], 0.04, (15, 2))
    slope = progression(repeated(values, names=["Baseline", "Month 6"])).features["stride_length_m"]
    expected = stats.ttest_rel(values[:, 1], values[:, 0])
    assert slope.p == pytest.approx(expected.pvalue, rel=0.01)
    assert slope.rate.interval == pytest.approx(2 * np.array(expected.confidence_interval()), rel=0.01)


def test_groups_of_people_with_their_own_rates_give_the_t_test_of_those_rates():
    rng = np.random.default_rng(0)
    rates = rng.normal(np.repeat([0, -0.1], 12), 0.05)
    values = rng.normal(1.2, 0.2, (24, 1)) + rates[:, None] * np.arange(4) + rng.normal(0, 0.02, (24, 4))
    table = repeated(values, group=np.repeat(["control", "PD"], 48))
    slope, own = (
        progression(table, by="group").features["stride_length_m"],
        np.polyfit(range(4), values.T, 1)[0],
    )
    assert slope.random_slopes
    assert slope.rates["PD"].value == pytest.approx(own[12:].mean())
    assert np.log(slope.groups_p) == pytest.approx(
        np.log(stats.ttest_ind(own[:12], own[12:]).pvalue), rel=0.01
    )
    with pytest.raises(InputError, match="when it was recorded"):
        progression(table.drop(columns="visit"))


def test_a_change_of_medication_is_not_taken_for_one_over_time():
    rng = np.random.default_rng(0)
    on = rng.random((20, 3)) < [0.1, 0.5, 0.9]
    values = rng.normal(1, 0.2, (20, 1)) + 0.2 * on + rng.normal(0, 0.01, on.shape)
    found = progression(repeated(values, medication=np.where(on, "on", "off").ravel()))
    assert found.features["stride_length_m"].rate.value == pytest.approx(0, abs=0.01)


def test_the_icc_of_shrout_and_fleiss():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    icc = agreement(np.array(ratings, dtype=float)).icc
    # They give 0.29; the interval is that of R's psych::ICC.
    assert (icc.value, *icc.interval) == pytest.approx((0.29, 0.019, 0.761), abs=1e-3)


def test_reliability_recovers_the_error_and_takes_no_real_change_for_it():
    rng = np.random.default_rng(0)
    values = rng.normal(1.2, 0.2, (300, 1)) + rng.normal([0, 0.3, 0], 0.05, (300, 3))
    table = repeated(values, medication=["off", "on", "off"] * 300)
    item = reliability(table).features["stride_length_m"]
    assert (item.icc.value, item.sem, item.detectable_change) == pytest.approx((0.94, 0.05, 0.139), rel=0.08)
    with pytest.raises(InputError, match="one stage and medication"):
        reliability(table, selection=Selection(where="visit<3"))


@pytest.mark.parametrize(("column", "states"), [("test", ["OFF", "ON"]), ("task", ["single", "dual"])])
def test_a_change_of_condition_is_no_error_of_measurement_under_any_name(column, states):
    rng = np.random.default_rng(0)
    values = rng.normal(1.2, 0.2, (40, 1)) + rng.normal([0, 0.3, 0, 0.3], 0.05, (40, 4))
    table = repeated(values, **{column: states * 80})
    assert reliability(table).features["stride_length_m"].sem == pytest.approx(0.05, rel=0.25)
    course = follow_up(table, "P00", retest=table).courses["stride_length_m"]
    assert course.detectable_change == pytest.approx(1.96 * 2**0.5 * 0.05, rel=0.25)
    assert mentions(progression(table.head(32)).warnings, f"differ in {column}")


def test_reliability_names_a_change_of_camera():
    values = np.random.default_rng(0).normal(1.2, 0.2, (6, 2))
    assert mentions(reliability(repeated(values, frame_rate_hz=[30, 60] * 6)).warnings, "frame rate changed")


def test_the_answer_gives_each_groups_rate_and_not_their_mean():
    rng = np.random.default_rng(0)
    values = rng.normal(1.2, 0.2, (12, 1)) + rng.normal(0, 0.001, (12, 2))
    values[:, 1] += np.repeat([0.02, -0.12], 6)
    table = repeated(values, names=["Year 0", "Year 1"], group=np.repeat(["control", "PD"], 12))
    answer = statistics_account(progression(table, by="group")).answer[1]
    assert re.search(r"by 0\.02\d* \(.*\) in control and −0\.12 \(.*\) in PD \(m a year\)", answer)
