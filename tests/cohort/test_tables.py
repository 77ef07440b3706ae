"""What users' tables hold, and what must not go wrong silently."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import Settings
from gaitvid.cohort import Selection, compare, join_labels
from gaitvid.cohort.tables.data import changed_settings
from gaitvid.cohort.tables.groups import read_groups
from gaitvid.cohort.tables.sample import select_sample
from gaitvid.core.errors import InputError, UsageError
from gaitvid.core.remedies import Remedy
from tests.cohort.tables import mentions, people_table, samples

FEATURES = ("signal_0", "signal_1", "other_0", "other_1", "other_2")


def features_of(table, **choices):
    return select_sample(table, "stage", None, Selection(**choices)).features


@pytest.mark.parametrize(
    ("labels", "names", "ordered"),
    [
        (
            ["III", "2,5", "Control", "control", "Control", "1", "III", "3.0"],
            ("Control", "1", "2,5", "III"),
            True,
        ),
        (["severe", "mild", "HC", "moderate"], ("HC", "mild", "moderate", "severe"), True),
        (["park", "als", "control", "hunt"], ("control", "als", "hunt", "park"), False),
        (["10", "9", "?", "", "n/a", "20"], ("9", "10", "20"), True),
        (["site 10", "site 2", "site 1"], ("site 1", "site 2", "site 10"), False),
        (["患者", "对照"], ("对照", "患者"), False),
    ],
)
def test_labels_are_merged_and_put_in_order(labels, names, ordered):
    groups = read_groups(labels)
    assert (groups.names, groups.ordered) == (names, ordered)


@pytest.mark.parametrize("column", ["participant", "Subject ID", "patient_id", "ID", "Paciente", "who"])
def test_repeated_rows_count_once(column):
    table = people_table(rows=10)
    found = compare(table.rename(columns={"participant": column}), "stage")
    medians = table.groupby("participant").median()
    assert found.groups == {"0": 20, "1": 6, "2": 3, "3": 9}
    assert found.features["other_0"].result.p == pytest.approx(
        stats.kruskal(*samples(medians, "other_0")).pvalue
    )
    assert found.rows[1] == tuple(range(10, 20))


def test_subject_outranks_a_row_id():
    table = people_table(rows=3)
    table.insert(0, "id", range(len(table)))
    assert sum(compare(table, "stage").groups.values()) == 38


def test_clips_of_one_person_are_grouped_by_name_but_a_groups_prefix_is_no_person():
    table = people_table(rows=2)
    clips = table.assign(recording=table.pop("participant") + np.tile(["_left", "_right"], 38))
    assert sum(compare(clips, "stage").groups.values()) == 38
    numbered = table.assign(recording=[f"stage{stage}_{row}" for row, stage in enumerate(table.stage)])
    found = compare(numbered, "stage")
    assert sum(found.groups.values()) == 76
    assert mentions(found.warnings, "taken as a different person")


def test_a_person_whose_stage_changes_counts_once_at_the_earliest_visit():
    table = people_table().assign(date="2024-05-01")
    later = table[20:24].assign(stage=3, date="2025-01-15")
    found = compare(pd.concat([later, table]), "stage")
    assert found.groups == {"0": 20, "1": 6, "2": 3, "3": 9}
    assert mentions(found.warnings, "4 people", "P021", "by date")


def test_codes_that_each_group_numbers_anew_are_not_taken_for_pairs():
    table = people_table({"control": 10, "PD": 10}).assign(participant=[*range(10), *range(10)])
    with pytest.raises(UsageError, match=rf"{Remedy.PAIRED}.*stage\+participant"):
        compare(table, "stage")
    assert compare(table, "stage", person="stage+participant").groups == {"control": 10, "PD": 10}


@pytest.mark.parametrize(
    "name",
    [
        *("Age", "AGE(YRS)", "sex", "Height (m)", "weight_kg", "BMI", "edad", "MDS-UPDRS III", "UPDRSM"),
        *("HoehnYahr", "H&Y", "TUAG", "MoCA", "disease_duration", "Duration/Severity", "LEDD", "group_code"),
        *(
            "fps",
            "frame_rate_hz",
            "stride_count",
            "n_strides",
            "angle_noise_deg",
            "visit",
            "trial",
            "Unnamed: 0",
        ),
    ],
)
def test_what_is_not_gait_is_no_feature(name):
    table = people_table()
    assert features_of(table.assign(**{name: table.signal_0 + 50})) == FEATURES


@pytest.mark.parametrize(
    "name",
    ["step_height", "stance_duration", "noise_3", "x", "y", "average_speed", "weight_acceptance", "步长"],
)
def test_gait_measures_with_similar_names_are_features(name):
    table = people_table()
    assert name in features_of(table.assign(**{name: table.signal_0 * 2}))


def test_a_running_number_and_a_recoded_label_are_no_features():
    table = people_table()
    sample = select_sample(table.assign(k=range(1, 39), z=table.stage > 0), "stage", None, Selection())
    assert sample.left_out == {"k": "identifies a row", "z": "restates the label"}


def test_among_gaitvids_own_features_an_unknown_column_is_not_gait():
    table = people_table(signals=0, others=20)
    own = [name for name, spec in CATALOGUE.items() if spec.describes_gait][:19]
    table.columns = ["participant", "stage", *own, "pull_test"]
    assert features_of(table) == tuple(own)
    assert features_of(table, include=["Pull test"]) == (*own, "pull_test")


def test_features_are_chosen_by_pattern_which_never_reaches_clinical_columns():
    table = people_table().assign(updrs_1=1.0)
    assert features_of(table, features=["*_1"], exclude=["OTHER*"]) == ("signal_1",)
    with pytest.raises(UsageError, match="matches 'knee"):
        features_of(table, features=["knee*"])


def test_constant_empty_and_infinite_columns():
    table = people_table().assign(flat=1.5, void=np.nan)
    table.loc[0, "signal_0"] = np.inf
    found = compare(table, "stage")
    assert set(found.unavailable) == {"flat", "void"}
    assert len(found.features["signal_0"].groups[0].values) == 19


def test_a_group_of_one_is_tested_with_a_warning():
    table = people_table({0: 8, 1: 7, 4: 1})
    found = compare(table, "stage")
    assert found.features["signal_0"].result.p == pytest.approx(
        stats.kruskal(*samples(table, "signal_0")).pvalue
    )
    assert mentions(found.warnings, "4 (n = 1)")


def test_unlabelled_and_poor_rows_are_left_out_by_name_or_kept_on_request():
    table = people_table().assign(quality="good")
    table.loc[:1, "stage"], table.loc[37, "quality"] = np.nan, "poor"
    found = compare(table, "stage")
    assert found.groups == {"0": 18, "1": 6, "2": 3, "3": 8}
    assert mentions(found.warnings, "P001, P002", Remedy.EMPTY_LABEL)
    assert mentions(found.warnings, "P038", "poor")
    kept = compare(table, "stage", selection=Selection(empty_label="0", keep_poor=True))
    assert kept.groups == {"0": 20, "1": 6, "2": 3, "3": 9}


def test_rows_and_groups_can_be_chosen():
    table = people_table().assign(site=["A", "B"] * 19)
    found = compare(table, "stage", selection=Selection(where=["Site=a"], order=["III", "0"]))
    assert found.groups == {"3": 4, "0": 10}
    assert compare(table, "stage", selection=Selection(where="stage>=1,5")).groups == {"2": 3, "3": 9}


@pytest.mark.parametrize(
    ("by", "error", "message"),
    [
        ("grade", UsageError, "no column 'grade'"),
        ("signal_0", UsageError, "38 different"),
        ("site", InputError, "only"),
    ],
)
def test_a_column_that_gives_no_groups_is_refused(by, error, message):
    with pytest.raises(error, match=message):
        compare(people_table().assign(site="A"), by)


def test_confounders_are_reported_where_groups_differ():
    table = people_table()
    table = table.assign(
        frame_rate_hz=np.where(table.stage > 0, 24, 60),
        age=60 + 4 * table.stage + table.other_0,
        stride_count=np.resize([50, 52, 54], 38),
    )
    found = {confounder.name: confounder for confounder in compare(table, "stage").confounders}
    assert [name for name, confounder in found.items() if confounder.warning] == ["frame rate", "age"]
    assert (found["stride count"].column, found["walking speed"].column) == ("stride_count", None)


def test_equal_strides_and_a_common_embedding_are_offered():
    table = people_table().assign(
        left_stride_count=np.resize([20, 25, 30], 38),
        left_knee_embedding_delay_s=np.resize([0.14, 0.16, 0.2], 38),
        left_knee_embedding_dimension=np.resize([3, 4], 38),
    )
    matched = compare(table, "stage").matched_settings
    assert matched == {"stride_count": 20, "delay_s": 0.16, "dimension": 4}
    assert Settings().changed("chaos", **matched).chaos.dimension == 4


def test_thesis_descriptors_come_first():
    table = people_table().rename(columns={"other_0": "left_knee_delay_lle"})
    assert next(iter(compare(table, "stage").features)) == "left_knee_delay_lle"


def test_slips_that_read_as_numbers_are_pointed_out():
    table = people_table()
    table.loc[1, list(FEATURES)] = table.loc[0, list(FEATURES)]
    assert mentions(compare(table, "stage").warnings, "P001 = P002")
    table.loc[3, "other_1"] = -999
    assert mentions(compare(table, "stage").warnings, "-999", "other_1")
    table["other_1"] = np.linspace(1.1, 1.5, 38) * np.resize([1, 100], 38)
    assert mentions(compare(table, "stage").warnings, "two units", "other_1")


def test_a_sheet_joins_by_whole_codes_and_its_columns_are_no_features():
    names = ["P1_01", "p1-02", "P10_01", "walk_P2_left", "P3", "P33_1"]
    features = pd.DataFrame({"recording": names, "sway": np.linspace(0, 1, 6)})
    sheet = pd.DataFrame({"Code": ["P1", "P10", "P2", "P3"], "stage": [0, 0, 2, 2], "grip": [1.0, 2, 3, 4]})
    cohort = join_labels(features, sheet)
    assert cohort.texts("Code") == ["P1", "P1", "P10", "P2", "P3", ""]
    assert mentions(cohort.warnings, "P33_1")
    assert features_of(cohort) == ("sway",)


def test_someone_missing_from_the_sheet_does_not_get_the_empty_label():
    table = people_table()
    sheet = table[["participant", "stage"]][:-2].replace({"stage": {0: np.nan}})
    found = compare(
        join_labels(table.drop(columns="stage"), sheet), "stage", selection=Selection(empty_label="0")
    )
    assert found.groups == {"0": 20, "1": 6, "2": 3, "3": 7}
    assert mentions(found.warnings, "matched nothing", "P037, P038")


def test_a_trial_number_is_not_taken_for_a_numeric_code():
    features = pd.DataFrame({"recording": ["02_01", "07_01", "01_02"], "sway": [1.0, 2, 3]})
    cohort = join_labels(features, pd.DataFrame({"id": ["01", "02"], "stage": [0, 2]}))
    assert cohort.texts("id") == ["02", "", "01"]


def test_a_sheet_joins_by_visit_and_is_refused_where_ambiguous():
    features = pd.DataFrame({"participant": ["A1", "A1"], "visit": [2, 1], "sway": [1.0, 2]})
    sheet = pd.DataFrame({"participant": ["A1", "A1"], "visit": [1, 2], "stage": [2, 3]})
    assert join_labels(features, sheet).texts("stage") == ["3", "2"]
    with pytest.raises(InputError, match="2 different rows"):
        join_labels(features.drop(columns="visit"), sheet)
    with pytest.raises(InputError, match=r"No code .*B7.* matches"):
        join_labels(features, sheet.assign(participant="B7"))


def test_a_table_saved_by_a_european_spreadsheet_gives_the_same_result(tmp_path):
    table = people_table({0: 6, 2.5: 6, 3: 6})
    saved = table.assign(participant=[f"{n:03d}" for n in range(18)], stage=table.stage.replace({3: "III"}))
    text = saved.to_csv(sep=";", decimal=",", index=False).replace("2.5;", "2,5;")
    (tmp_path / "marcha.csv").write_text(f"Estudio de marcha\n\n{text}", encoding="utf-16")
    found = compare(tmp_path / "marcha.csv", "STAGE")
    assert found.groups == {"0": 6, "2,5": 6, "III": 6}
    assert found.features["signal_0"].result.p == compare(table, "stage").features["signal_0"].result.p
    assert found.people[7] == "007"


def test_results_beside_features_csv_give_quality_and_settings(tmp_path):
    table = people_table({0: 4, 2: 4}).rename(columns={"participant": "recording"})
    table.to_csv(tmp_path / "features.csv", index=False)

    def write(name, verdict="good", delay_s=0.16):
        settings = Settings().changed("chaos", delay_s=delay_s).model_dump(mode="json")
        (tmp_path / name).mkdir(exist_ok=True)
        content = {"quality": {"verdict": verdict}, "simulated": True, "settings": settings}
        (tmp_path / name / "result.json").write_text(json.dumps(content), encoding="utf-8")

    for name in table.recording:
        write(name, "poor" if name == "P001" else "good")
    found = compare(tmp_path / "features.csv", "stage")
    assert (found.groups["0"], found.simulated, found.settings.chaos.delay_s) == (3, True, 0.16)
    write("P002", delay_s=0.2)
    assert mentions(
        compare(tmp_path / "features.csv", "stage").warnings, "different settings", "chaos.delay_s"
    )


def test_controls_without_a_stage_are_stage_0_and_a_stray_stage_is_named():
    table = people_table().astype({"stage": object})
    table = table.assign(
        group=np.where(table.stage == 0, "Control", "PD"), stage=table.stage.replace(0, None)
    )
    table.loc[37, "stage"] = "2-3"
    found = compare(table.set_index("participant"), "stage")
    assert found.groups == {"0": 20, "1": 6, "2": 3, "3": 8, "2-3": 1}
    assert mentions(found.warnings, "2-3 is no Hoehn and Yahr stage")


def test_a_few_visits_off_medication_are_paired_with_the_nearest_visits_on_it():
    on = people_table({2: 18}).assign(medication="on", date="2023-01-10")
    off = on[:6].assign(medication="off", date="2023-01-11", signal_0=on.signal_0[:6] - 0.1)
    years_later = on[:6].assign(date="2026-01-10", signal_0=-50.0)
    table = pd.concat([on, off, years_later])
    found = compare(table, "medication")
    assert (found.paired, found.groups) == (True, {"off": 6, "on": 6})
    assert found.features["signal_0"].result.effect.value == 1
    mixed = compare(table.assign(sex=np.resize(["f", "m"], 30)), "sex")
    assert mentions(mixed.warnings, "on and off medication are mixed")


@pytest.mark.parametrize(
    "endings", [("_V1", "_V2", "_V3"), ("-pre", "-post", "-fu1"), ("_1", "_2", "_3"), "abc"]
)
def test_a_visit_in_the_code_does_not_make_another_person(endings):
    table = people_table(rows=3)
    found = compare(table.assign(participant=table.participant + np.tile(list(endings), 38)), "stage")
    assert sum(found.groups.values()) == 38
    assert mentions(found.warnings, "differ only in their ending")


def test_a_row_number_called_id_yields_to_a_code_that_repeats_but_a_real_code_does_not():
    table = people_table(rows=3).rename(columns={"participant": "record_id"})
    table.insert(0, "ID", range(len(table)))
    assert sum(compare(table, "stage").groups.values()) == 38
    table = people_table({"Co": 12, "Pt": 12}).drop(columns="participant").assign(Subjnum=[*range(12)] * 2)
    assert compare(table.assign(ID=table.stage + table.Subjnum.astype(str)), "stage").groups == {
        "Co": 12,
        "Pt": 12,
    }


def test_sites_that_count_from_1_have_different_people_unless_sex_and_age_agree():
    table = people_table({1: 20}).assign(
        participant=[*range(10)] * 2, site=np.repeat(["A", "B"], 10), stage=[1, 2] * 10
    )
    assert sum(compare(table, "stage").groups.values()) == 20
    assert sum(compare(table.assign(age=range(50, 70)), "stage").groups.values()) == 20
    assert sum(compare(table.assign(age=[*range(50, 60)] * 2), "stage").groups.values()) == 10


def test_every_column_that_gaitvid_did_not_measure_is_named():
    table = people_table(signals=1, others=2)
    table.columns = ["participant", "stage", "speed_m_per_s", "NP3TOT", "q7"]
    found = compare(table, "stage")
    assert set(found.features) == {"speed_m_per_s", "q7"}
    assert mentions(found.warnings, "Taken as gait", "q7")
    assert mentions(found.warnings, "Not taken as gait", "NP3TOT")


def test_gaitvids_own_text_columns_are_no_features_and_draw_no_complaint(tmp_path):
    table = people_table(signals=1, others=0).rename(columns={"signal_0": "left_knee_delay_lle"})
    table = table.assign(
        recording=[f"{n:03d}_NM" for n in range(38)], verdict="good", usable="All.", tracker="litert"
    )
    table.assign(limited_by_tracking="").to_csv(tmp_path / "features.csv", index=False)
    found = compare(tmp_path, "stage", selection=Selection(order=["0", "1"]))
    assert (list(found.features), found.background, found.warnings) == (["left_knee_delay_lle"], {}, ())
    table = table.assign(tracker=["litert", "OpenPose"] * 19, limited_by_tracking="left_knee_delay_lle")
    found = compare(table, "stage")
    assert mentions(found.warnings, "different trackers")
    assert mentions(found.warnings, "limited by tracking", "Left knee Lyapunov")


def test_another_network_is_another_setting_but_more_workers_are_not():
    before = Settings().model_dump(mode="json")
    after = before | {"pose": before["pose"] | {"network": "heavy.task", "workers": 7}}
    assert changed_settings(before, after) == ["pose.network"]
