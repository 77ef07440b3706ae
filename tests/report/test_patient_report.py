from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from gaitvid.analysis.results import Quality, Remark
from gaitvid.cohort import follow_up
from gaitvid.cohort.staging.prediction import Driver, Prediction, StageEstimate
from gaitvid.core.features import FeatureValue
from gaitvid.report.feature_rows import feature_rows, value_text
from gaitvid.report.patient.report import write_patient_report
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf import fonts as pdf_fonts


def read_pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture
def pages_of(tmp_path):
    def written(analysis, *arguments, **options):
        write_patient_report(analysis, tmp_path / "report.pdf", *arguments, **options)
        return read_pages(tmp_path / "report.pdf")

    return written


def test_the_first_page_has_what_a_neurologist_needs(walk_analysis, pages_of):
    pages = pages_of(walk_analysis, [("Participant", "P001"), ("Date", "2025-03-01")])
    cadence = f"Cadence steps/min {walk_analysis.features['cadence_steps_per_min']:.0f} 98 to 123"
    for wanted in ("Participant: P001", "2025-03-01", "Recording quality", cadence, "Hausdorff", "Kour"):
        assert wanted in pages[0]
    assert all("SIMULATED" in page and "Research aid" in page for page in pages)
    rest = " ".join(pages[1:])
    exponent = value_text(walk_analysis.values["left_knee_delay_lle"], "1/s")
    for wanted in (exponent, "Hesitation", "Settings and versions", "ab" * 32):
        assert wanted in rest


def test_a_short_clip_gives_every_reason_and_is_not_called_simulated(short_analysis, pages_of):
    text = " ".join(pages_of(short_analysis))
    assert "SIMULATED" not in text
    assert all(" ".join(reason.split()) in text for reason in short_analysis.unavailable.values())


@pytest.mark.parametrize(("verdict", "marked"), [("usable", True), ("poor", False)])
def test_only_trustworthy_values_are_marked_against_the_reference(short_analysis, pages_of, verdict, marked):
    values = short_analysis.values | {
        "cadence_steps_per_min": FeatureValue(80),
        "left_stance_percent": FeatureValue(75),
    }
    quality = Quality((Remark("test", "Film again.", verdict),))
    first = pages_of(replace(short_analysis, values=values, quality=quality))[0]
    assert ("▼ 80" in first) == ("▲ 75" in first) == marked and "Film again." in first


def test_the_summary_stays_on_one_page_whatever_it_must_hold(short_analysis, pages_of):
    quality = Quality(
        tuple(Remark("test", f"Remark {number}. " + "Advice. " * 60, "usable") for number in range(9))
    )
    details = [(f"Label {number}", "W" * 300) for number in range(12)]
    pages = pages_of(replace(short_analysis, name="N" * 250, quality=quality), details)
    assert (
        "Healthy adults" in pages[0] and "7 more remarks" in pages[0] and "Remark 8." in " ".join(pages[1:])
    )


def test_estimate_and_follow_up(short_analysis, pages_of):
    driver = Driver("speed_m_per_s", 0.8, 1.0, "a higher stage", {"1": 5.0, "2": None})
    estimate = StageEstimate("P001", 0, "2", {"1": 0.002, "2": 0.998}, ("2",), (driver,))
    visits = pd.DataFrame(
        {"participant": "P001", "date": ["2024-01-05", "2025-02-01"], "speed_m_per_s": [1.1, 0.8]}
    )
    prediction = Prediction("stage", ("1", "2"), (estimate,), ("Few people.",))
    pages = pages_of(short_analysis, prediction=prediction, follow_up=follow_up(visits, "P001"))
    assert "estimate of stage: 2" in pages[0] and "over 99 % for 2" in pages[0]
    assert "Few people." in " ".join(pages) and "1.10 0.80 −0.30 – not known" in " ".join(pages)

    declined = replace(prediction, estimates=(StageEstimate("P001", 0, None, {}, declined="Too poor."),))
    assert "No estimate of stage Too poor." in pages_of(short_analysis, prediction=declined)[0]


@pytest.mark.parametrize("name", ["=1+1", "$x_", "<b>A & B</font>", "Nguyễn Иванова Σοφία", "a &amp; b"])
def test_names_are_printed_as_typed(tmp_path, name):
    story = [
        pdf.text(name),
        pdf.table([name], [[name]]),
        pdf.facts([("Name", name)]),
        pdf.notice(name, [name]),
    ]
    pdf.write_pdf(tmp_path / "a.pdf", story, name)
    assert read_pages(tmp_path / "a.pdf")[0].count(name) == 7


def test_other_scripts_use_a_system_font_or_are_spelt_out(tmp_path):
    pdf.write_pdf(tmp_path / "a.pdf", [pdf.text("山田 and שרה and a\x00\udcffb")], "title")
    text = read_pages(tmp_path / "a.pdf")[0]
    assert ("山田" if pdf_fonts.fallback_files("山田") else "[U+5C71][U+7530]") in text
    assert set("שרה") <= set(text)


def test_a_character_that_no_font_has_is_spelt_out(monkeypatch):
    monkeypatch.setattr(pdf_fonts, "_system_fonts", list)
    assert pdf_fonts.markup("P1 ก") == "P1 [U+0E01]"


def test_numbers_and_rows_read_well():
    assert [pdf.number(value) for value in (1234.5, -0.01234, 0, None, float("nan"))] == [
        "1234",
        "−0.0123",
        "0",
        "–",
        "–",
    ]
    assert (
        value_text(FeatureValue(2.314, interval=(2.1, 2.556), tier="exploratory"), "1/s")
        == "2.31* (2.10 to 2.56)"
    )
    (row,) = feature_rows(["right_arm_leg_phase_deg", "left_arm_leg_phase_deg"])
    assert row.label.startswith("Arm with opposite leg") and row.names[0].startswith("left")
