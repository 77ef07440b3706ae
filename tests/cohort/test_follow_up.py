import numpy as np
import pandas as pd
import pytest

from gaitvid.cohort import follow_up
from gaitvid.core.errors import InputError
from tests.cohort.tables import mentions, people_table

ERROR_SD = 0.1


def visits(dates, people=200):
    truth = people_table({2: people}, signals=1, others=1)
    rng = np.random.default_rng(1)
    return pd.concat(
        [truth.assign(date=day, signal_0=truth.signal_0 + rng.normal(0, ERROR_SD, people)) for day in dates],
        ignore_index=True,
    )


@pytest.mark.parametrize(
    ("dates", "basis"),
    [
        (["2024-01-01", "2024-01-08"], "within 31 days"),
        (["2024-01-01", "2024-01-01"], "within visits"),
        (["2024-01-01", "2025-01-01"], "includes their real change"),
    ],
)
def test_the_detectable_change_is_2_77_standard_errors(dates, basis):
    found = follow_up(visits(dates), "p001")
    assert found.courses["signal_0"].detectable_change == pytest.approx(2.77 * ERROR_SD, rel=0.12)
    assert basis in found.error_basis


def test_a_real_change_is_marked_and_visits_are_in_order_of_date():
    table = visits(["2024-01-08", "2024-01-01"])
    table.loc[0, "signal_0"] = table.signal_0[200] + 0.05
    later = table[:1].assign(date="2025-06-01", signal_0=table.signal_0[200] + 1)
    found = follow_up(pd.concat([later, table]), "P001")
    assert found.dates == ("2024-01-01", "2024-01-08", "2025-06-01")
    assert found.courses["signal_0"].beyond_error == (False, False, True)


def test_without_repeats_the_error_is_unknown_unless_a_retest_gives_it():
    table = visits(["2024-01-01", "2025-01-01"], people=2).assign(medication=["on", "on", "off", "off"])
    found = follow_up(table, "P001")
    assert found.courses["signal_0"].beyond_error == (None, None)
    assert mentions(found.warnings, "medication")
    known = follow_up(table, "P001", retest=visits(["2023-01-01", "2023-01-02"]))
    assert known.courses["signal_0"].detectable_change == pytest.approx(2.77 * ERROR_SD, rel=0.12)


def test_an_unknown_person_is_refused():
    with pytest.raises(InputError, match=r"P999.*P001"):
        follow_up(visits(["2024-01-01"]), "P999")
