import json

import pandas as pd
import pytest
from pypdf import PdfReader
from scipy import stats

from gaitvid.analysis.settings import Settings
from gaitvid.cli.main import main
from gaitvid.cohort import compare
from gaitvid.cohort.tables.data import Cohort
from gaitvid.report.cohort.report import write_cohort_report
from tests.cohort.tables import people_table, samples


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    people_table(effect=1.5).to_csv("table.csv", index=False)

    def run(command):
        with pytest.raises(SystemExit) as stopped:
            main(command.split())
        return stopped.value.code, *capsys.readouterr()

    return run


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_compare_prints_json_alone_and_writes_its_files(run, tmp_path):
    status, out, err = run("compare table.csv --by stage --json --out results --plot signal_0")
    feature = json.loads(out)["features"]["signal_0"]
    expected = stats.kruskal(*samples(people_table(effect=1.5), "signal_0"))
    assert (status, feature["test"]) == (0, "Kruskal-Wallis")
    assert (feature["statistic"], feature["p"]) == pytest.approx(tuple(expected))
    assert "Very few people" in err
    written = pd.read_csv(tmp_path / "results/comparison.csv", index_col="feature")
    assert written.p_adjusted["signal_0"] == pytest.approx(feature["p_adjusted"])
    assert len(pd.read_csv(tmp_path / "results/comparison-pairs.csv")) == 30
    assert "Dunn's test" in pdf_text(tmp_path / "results/comparison.pdf")


def test_compare_joins_a_sheet_and_prints_a_summary(run):
    table = people_table(effect=1.5)
    table[["participant", "stage"]].to_excel("sheet.xlsx", index=False)
    table.iloc[:, 2:].assign(recording=table.participant + "_01").to_csv("features.csv", index=False)
    status, out, _ = run("compare . --labels sheet.xlsx --by stage --order 0,3")
    assert status == 0
    assert "2 of 5 features differ" in out
    assert "0 < 3" in out


def test_evaluate_train_and_predict(run, tmp_path):
    status, out, _ = run("stage evaluate table.csv --label stage --id participant --json --out results")
    scores = json.loads(out)
    assert (status, scores["people"]) == (0, 38)
    assert scores["auc"] > 0.8
    assert scores["balanced_accuracy"] > scores["chance_balanced_accuracy"] == 0.25
    assert "proportional-odds" in pdf_text(tmp_path / "results/evaluation.pdf")

    status, out, err = run("stage train table.csv --label stage")
    assert (status, "table-stage-model.json" in err) == (0, True)
    assert f"{scores['auc']:.2f}" in out

    status, out, _ = run(
        "stage predict table-stage-model.json table.csv --where participant=P038 --out one.csv"
    )
    assert (status, "research aid" in out, "signal_0" in out) == (0, True, True)
    assert pd.read_csv(tmp_path / "one.csv").filter(like="probability").sum(axis=1)[0] == pytest.approx(1)
    estimates = json.loads(run("stage predict table-stage-model.json table.csv --json")[1])["estimates"]
    assert [estimate["name"] for estimate in estimates[:2]] == ["P001", "P002"]


def test_follow_up_prints_each_visit(run):
    table = people_table()
    pd.concat([table.assign(visit=1), table.assign(visit=2, signal_0=7.25)]).to_csv("visits.csv", index=False)
    status, out, _ = run("stage follow-up visits.csv P001 --features signal_0")
    assert (status, "7.25" in out) == (0, True)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("compare nowhere.csv --by stage", 1, "nowhere.csv"),
        ("compare table.csv --by grade", 2, "no column 'grade'"),
        ("compare table.csv --by stage --where stage", 2, "COLUMN=VALUE"),
        ("stage evaluate table.csv --label stage --id who", 2, "no column 'who'"),
        ("stage train table.csv --label stage --out table.csv", 1, "overwrite the input"),
        ("stage predict table.csv table.csv", 1, "not a staging model"),
    ],
)
def test_mistakes_get_a_message_and_a_status(run, command, status, message):
    found, out, err = run(command)
    assert (found, out) == (status, "")
    assert message in err


def test_the_report_keeps_names_as_text_and_states_the_actual_settings(tmp_path):
    table = people_table({"$x_": 8, "<b>Контроль": 8}, others=0)
    table.columns = ["participant", "stage", "left_knee_delay_lle", "$a_{ & =1+1"]
    settings = Settings().changed("kinematics", smoothing_window=11).changed("chaos", delay_s=0.18)
    comparison = compare(Cohort(table, "trial", settings=settings, simulated=True), "stage")
    write_cohort_report(tmp_path / "report.pdf", comparison)
    text = pdf_text(tmp_path / "report.pdf")
    for part in ("$x_", "<b>Контроль", "$a_{ & =1+1", "over 11 samples", "delay: 0.18 s", "SIMULATED"):
        assert part in text
    assert "Kruskal" not in text


@pytest.mark.parametrize(
    ("command", "stem", "said"),
    [
        ("correlate visits.csv --with updrs --adjust none", "correlations", "rises as updrs rises"),
        ("progression visits.csv --by stage", "progression", "which changes by −0."),
        ("reliability visits.csv", "reliability", "repeats well"),
    ],
)
def test_further_statistics_lead_with_the_answer_and_write_their_files(run, tmp_path, command, stem, said):
    table = people_table(signals=1, others=1).rename(columns={"signal_0": "speed_m_per_s"})
    table["updrs"] = 20 + 5 * table.speed_m_per_s
    later = table.assign(visit=2, speed_m_per_s=table.speed_m_per_s - 0.2 + 0.1 * table.other_0)
    pd.concat([table.assign(visit=1), later]).drop(columns="other_0").to_csv("visits.csv", index=False)
    status, out, _ = run(f"{command} --out results")
    assert (status, said in out, "speed_m_per_s" in out) == (0, True, False)
    assert said in pdf_text(tmp_path / f"results/{stem}.pdf")
    assert list(pd.read_csv(tmp_path / f"results/{stem}.csv").feature) == ["speed_m_per_s"]
    assert "speed_m_per_s" in json.loads(run(f"{command} --json")[1])["features"]
