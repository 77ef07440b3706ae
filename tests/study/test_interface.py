import doctest
from importlib import import_module

import pytest

import gaitvid.study
from gaitvid.formats.tables.vocabulary import DETAILS, first_named


def test_every_name_is_at_its_home_and_the_public_ones_are_documented():
    offered = [name for names in gaitvid.study._HOMES.values() for name in names.split()]
    assert all(getattr(gaitvid.study, name) is not None for name in offered)
    for name in gaitvid.study.__all__:
        assert "\n    ---" in getattr(gaitvid.study, name).__doc__, name


@pytest.mark.parametrize("module", ["gaitvid.study", "gaitvid.study.study", "gaitvid.formats.tables.codes"])
def test_the_examples_run(module):
    outcome = doctest.testmod(import_module(module))
    assert (outcome.failed, outcome.attempted > 0) == (0, True)


@pytest.mark.parametrize(
    ("detail", "headers"),
    [
        ("participant", "ID; Subject ID; subjectid; record_id; Record ID; PATNO; Paciente"),
        ("visit", "Visit no.; timepoint; redcap_event_name; Event Name"),
        ("date", "Visit date; visitdate; Date of examination; Date (dd/mm/yyyy); Fecha"),
        ("age", "AGE(YRS); Age at visit; age_years; Age in years"),
        ("birth_date", "DOB; DoB; Date of birth; birthdate"),
        ("height_m", "Ht (cm); height_m; Height (ft); Height in cm; Größe"),
        ("stage", "H&Y; Modified H&Y; mH&Y; HoehnYahr; Hoehn and Yahr Stage; hy_stage; Stage (H&Y)"),
        ("updrs", "UPDRS; UPDRS III; UPDRS-III; MDS-UPDRS (part III); NP3TOT; UPDRS3"),
        ("medication", "Meds; ON/OFF; Med state"),
        ("sex", "Sex (M/F); Gender"),
        (None, "Age (at onset); UPDRS (part II); UPDRS 3.10; Date of diagnosis; step_height_m; visit_count"),
    ],
)
def test_a_header_names_one_detail(detail, headers):
    for header in headers.split("; "):
        named = [name for name, patterns in DETAILS.items() if first_named([header], *patterns)]
        assert named == [detail] * bool(detail), header
