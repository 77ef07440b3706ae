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


@pytest.mark.parametrize(
    "names",
    [
        ("Week 0", "Week 6", "Month 3", "Year 1"),
        ("baseline_arm_1", "6_weeks_arm_1", "M3", "1,5 years"),
        ("Baseline", "V1", "Visit 2", "V10"),
    ],
)
def test_visits_are_in_order_of_time(names):
    table = pd.DataFrame({"participant": "A", "visit": [names[at] for at in (3, 0, 2, 1)], "sway": 1.5})
    assert follow_up(table, "A").visits == names


def test_on_against_off_is_no_measurement_error():
    retest = visits(["2023-01-01", "2023-01-02"], people=9).assign(medication=["on"] * 9 + ["off"] * 9)
    with pytest.raises(InputError, match="on against off"):
        follow_up(visits(["2024-01-01"]), "P001", retest=retest)


@pytest.mark.parametrize(
    ("column", "before", "after", "said"),
    [
        ("frame_rate_hz", 30, 60, "frame rate changed"),
        ("angle_noise_deg", 0.5, 1.5, "noise changed"),
        ("tracker", "litert", "OpenPose", "tracker changed"),
        ("limited_by_tracking", "", "signal_0", "limited by tracking"),
    ],
)
def test_a_change_of_camera_or_tracker_is_not_starred(column, before, after, said):
    table = visits(["2024-01-01", "2024-01-08"], people=9).assign(**{column: before})
    table["cadence_steps_per_min"] = 100 + table.signal_0
    later = table[:1].assign(date="2025-01-01", signal_0=9.0, cadence_steps_per_min=80.0, **{column: after})
    found = follow_up(pd.concat([table, later]), "P001")
    assert found.courses["signal_0"].beyond_error[-1] is None
    assert found.courses["cadence_steps_per_min"].beyond_error[-1]
    assert mentions(found.warnings, said)
