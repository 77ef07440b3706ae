"""Ranges, sentences and changes: what a clinician reads first."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from gaitvid import CATALOGUE, Edits, Notes
from gaitvid.analysis.change import Change, Occasion, axis_range, changes_since, tracker_of
from gaitvid.analysis.references import method_of, reference_range, variable_scores
from gaitvid.analysis.results import Quality, Remark
from gaitvid.analysis.summary import key_rows, stands_out
from gaitvid.core.features import FeatureValue
from gaitvid.repair.corrections import corrections
from gaitvid.report.outputs import write_data_files
from gaitvid.report.patient.report import write_patient_report
from gaitvid.report.tables import feature_row


def with_values(analysis, **values):
    items = {name: v if isinstance(v, FeatureValue) else FeatureValue(v) for name, v in values.items()}
    return replace(analysis, values=analysis.values | items)


def standing(analysis, name, age=None):
    return next(v.standing for row in key_rows(analysis, age) for v in row.values if v.name == name)


def test_a_stiff_knee_is_marked_and_named_unless_tracking_limits_it(walk_analysis):
    stiff = with_values(walk_analysis, left_knee_rom_deg=39, right_knee_rom_deg=60)
    assert [standing(stiff, f"{side}_knee_rom_deg") for side in ("left", "right")] == ["low", "within"]
    assert "a small knee range (left 39.0°)" in " ".join(stands_out(stiff))
    limited = with_values(stiff, left_knee_rom_deg=FeatureValue(39, tier="limited"))
    assert standing(limited, "left_knee_rom_deg") is None


def test_the_same_speed_is_low_at_forty_usual_at_eighty_five_and_not_judged_in_a_child(walk_analysis):
    slow = with_values(walk_analysis, speed_m_per_s=0.92)
    assert [standing(slow, "speed_m_per_s", age) for age in (40, 85, 9)] == ["low", "within", None]


def test_the_speed_ranges_hold_nine_in_ten_of_the_published_adults_young_or_old(shared_data):
    adults = pd.read_csv(shared_data / "normative" / "adults_by_age.csv").dropna(subset="AvgSpeed_mps")
    for group in (adults.query("Age < 50"), adults.query("Age >= 70")):
        ranges = [reference_range("speed_m_per_s", "fit", age) for age in group["Age"]]
        inside = [r.low <= speed <= r.high for r, speed in zip(ranges, group["AvgSpeed_mps"], strict=True)]
        assert sum(inside) / len(inside) == pytest.approx(0.9, abs=0.08)


def test_the_body_fits_references_serve_only_where_it_gave_the_angles(short_analysis):
    fitted = replace(
        short_analysis, repaired=replace(short_analysis.repaired, fitted=~short_analysis.repaired.fitted)
    )
    mostly_lost = replace(fitted, quality=Quality((Remark("not_fitted", "", "usable"),)))
    assert [method_of(analysis) for analysis in (short_analysis, fitted, mostly_lost)] == [
        "network",
        "fit",
        "network",
    ]


def test_a_variable_score_is_the_distance_from_the_healthy_cycle(walk_analysis):
    """Far from the reference, a constant shift of the knee adds just itself to the knee's score."""

    def scores(shift):
        def moved(angles):
            return angles and angles | {"left_knee": angles["left_knee"] + shift}

        passes = [
            replace(p, angles=moved(p.angles), filtered=moved(p.filtered)) for p in walk_analysis.walk.passes
        ]
        return variable_scores(replace(walk_analysis, walk=replace(walk_analysis.walk, passes=tuple(passes))))

    near, far = scores(200), scores(230)
    assert far["left_knee_gvs_deg"] - near["left_knee_gvs_deg"] == pytest.approx(30, abs=0.1)
    assert far["right_gait_profile_deg"] == near["right_gait_profile_deg"] < 10
    assert far["left_gait_profile_deg"] == pytest.approx(far["left_knee_gvs_deg"] / 3**0.5, rel=0.01)


@pytest.mark.parametrize(
    ("after", "error", "verdict"),
    [
        (0.85, 0.05, "worse"),
        (1.09, 0.05, "better"),
        (1.07, 0.05, "too small to matter"),
        (1.04, 0.05, "within error"),
        (0.90, 0.12, "could matter, but within error"),
        (0.50, None, "not judged"),
    ],
)
def test_a_change_of_speed_must_pass_the_error_and_8_cm_a_second(after, error, verdict):
    assert Change("speed_m_per_s", 1.0, after, error).verdict == verdict


def test_a_labs_error_outranks_the_default_and_another_tracker_is_not_judged(walk_analysis):
    now = with_values(walk_analysis, speed_m_per_s=0.7)
    earlier = Occasion("visit 1", {"speed_m_per_s": FeatureValue(1.2)}, tracker_of(now))

    def verdict(*arguments):
        return changes_since(*arguments)[0]["speed_m_per_s"].verdict

    assert verdict(earlier, now) == "worse"
    assert verdict(earlier, now, {"speed_m_per_s": 0.6}) == "could matter, but within error"
    assert verdict(replace(earlier, tracker="another"), now) == "not judged"


def test_four_millimetres_do_not_fill_an_axis_and_nothing_is_cut_off():
    low, high = axis_range("stride_length_m", [1.204, 1.2])
    assert high - low > 1 and axis_range("speed_m_per_s", [2.4])[1] > 2.4


def test_a_moved_event_is_one_correction():
    def strike(time_s):
        return {"time_s": time_s, "side": "left", "kind": "heel_strike"}

    edits = Edits(added_events=[strike(2.04), strike(5)], deleted_events=[strike(2), strike(8)])
    assert [found.text for found in corrections(edits)] == [
        f"Left heel strike {what}" for what in ("moved 40 ms later", "added", "deleted")
    ]


def test_the_report_says_it_all_in_a_clinicians_words(short_analysis, tmp_path):
    limited = FeatureValue(4.2, tier="limited", limit="Wear patterned trousers.")
    analysis = with_values(short_analysis, speed_m_per_s=0.6, left_stride_time_cv_percent=limited)
    analysis = replace(analysis, edits=Edits(excluded=[{"start_s": 0, "end_s": 0.25}]))
    earlier = Occasion("visit 1", {"speed_m_per_s": FeatureValue(1.1)}, None)
    write_patient_report(
        analysis, tmp_path / "a.pdf", notes=Notes(age=71, comment="Fell twice."), earlier=earlier
    )
    pages = PdfReader(tmp_path / "a.pdf").pages
    first, *rest = (" ".join(page.extract_text().split()) for page in pages)
    for wanted in ("low speed (0.60 m/s)", "speed is worse (−0.50 m/s)", "Fell twice.", "aged 71", "4.2†"):
        assert wanted in first
    far = {"left": "right", "right": "left"}[analysis.walk.passes[0].near_side]
    assert f"The {far} leg is the far one" in first and len(pages[0].images) == 9
    assert "Wear patterned trousers." in " ".join(rest) and "Excluded 0.00 to 0.25 s" in " ".join(rest)
    assert not CATALOGUE.keys() & set(re.findall(r"\w+", " ".join([first, *rest])))

    write_data_files(analysis, tmp_path)
    result = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert result["limited_by_tracking"]["left_stride_time_cv_percent"] == "Wear patterned trousers."
    row = feature_row(analysis)
    assert "left_stride_time_cv_percent" in row["limited_by_tracking"].split(";")
    assert (row["verdict"], row["tracker"]) == (result["quality"]["verdict"], "simulated")


def test_a_leg_that_went_from_far_to_near_is_not_judged(walk_analysis):
    def seen_from(near, far, stance):
        swings = {f"{near}_arm_swing_deg": 20.0, f"{far}_arm_swing_deg": None}
        return with_values(walk_analysis, left_stance_percent=stance, **swings)

    now = seen_from("left", "right", 60.0)
    for before, judged in (
        (seen_from("left", "right", 70.0), True),
        (seen_from("right", "left", 70.0), None),
    ):
        found, _ = changes_since(Occasion("visit 1", before.values, None), now, {"left_stance_percent": 2.0})
        assert found["left_stance_percent"].beyond_error is judged
