"""Derive the reference ranges, curves and measurement errors in gaitvid/analysis/references.json.

python validation/reference_values.py DATA CLIPS

CLIPS holds the controls of KOA-PD-NM (Kour et al.), named ..._NM_01 and ..._NM_02, as videos or as saved
landmarks. Run it again whenever tracking or events change. The method is in docs/validation/references.md.
"""

import argparse
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitvid.analysis import references
from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.references import AGEING_FROM, PROFILE, leg_position, rms
from gaitvid.analysis.results import Analysis, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.kinematics.cycles import mean_cycle

_FEWEST_PEOPLE, _FEWEST_PAIRS = 15, 10
# The near and the far leg get their own ranges where their medians are this share of the range apart.
_LEGS_DIFFER = 0.2
# The clips come without heights. Errors in metres are those of a person of this height.
_HEIGHT_M = 1.70
_RHYTHM = (
    "stride_time_cv_percent",
    "stance_percent",
    "double_support_percent",
    "step_time_asymmetry_percent",
)
_POSTURE = (*(f"{joint}_rom_deg" for joint in JOINTS), "arm_swing_deg", "trunk_lean_deg")
_PACE = ("cadence_steps_per_min", "speed_m_per_s", "stride_length_m", "step_length_m", "stride_time_s")
Curves = dict[tuple[str, str, str], dict[str, Floats]]
"""By person, side and the leg's position: each joint's mean cycle."""


def central(values: Any) -> list[float]:
    return np.nanpercentile(np.asarray(values, dtype=float), [5, 95]).round(3).tolist()


def by_age(data: Path) -> tuple[dict[str, Any], dict[str, float]]:
    """Van Criekinge et al.: level up to 60 years and then a straight line; the range is the residuals'."""
    adults = pd.read_csv(data / "normative" / "adults_by_age.csv")
    columns = {
        "speed_m_per_s": "AvgSpeed_mps",
        **{f"{joint}_rom_deg": f"{joint.title()}_ROM" for joint in JOINTS},
    }
    ranges, per_year = {}, {}
    for name, column in columns.items():
        known = adults.dropna(subset=["Age", column])
        years = (known["Age"] - AGEING_FROM).clip(lower=0)
        per_year[name] = round(float(np.polyfit(years, known[column], 1)[0]), 4)
        ranges[name] = {"any": central(known[column] - per_year[name] * years)}
    return ranges, per_year


def insole_controls(folder: Path) -> pd.DataFrame:
    """Hausdorff et al.'s usual walks. Speed is the data set's own, and stride length follows from it."""
    people = pd.read_csv(
        folder / "demographics.txt", sep="\t", usecols=["ID", "Age", "Speed_01"], index_col=False
    ).set_index("ID")
    rows = []
    for path in sorted(folder.glob("??Co??_01.txt")):
        found = pd.Series(
            analyze_recording(load_recording(path, Settings()), Settings()).features, dtype=float
        )
        stems = (*_RHYTHM, "cadence_steps_per_min", "stride_time_s")
        row = {stem: found.filter(regex=f"^(left_|right_)?{stem}$").mean() for stem in stems}
        person = people.loc[path.stem[:6]]
        rows.append(
            row | {"stride_length_m": person["Speed_01"] * row["stride_time_s"], "age": person["Age"]}
        )
    return pd.DataFrame(rows)


def published(data: Path) -> dict[str, Any]:
    ranges, per_year = by_age(data)
    controls = insole_controls(data / "gaitpdb")
    # Cadence hardly changes with age, so strides shorten as the speed falls.
    slope = round(per_year["speed_m_per_s"] * controls["stride_time_s"].mean(), 4)
    lengths = controls["stride_length_m"] - slope * (controls["age"] - AGEING_FROM).clip(lower=0)
    pace = {name: {"any": central(controls[name])} for name in ("cadence_steps_per_min", "stride_time_s")}
    pace |= {"speed_m_per_s": ranges.pop("speed_m_per_s"), "stride_length_m": {"any": central(lengths)}}
    pace["step_length_m"] = {"any": central(lengths / 2)}
    markers = curve_references(marker_curves(data))
    return {
        "per_year": per_year | {"stride_length_m": slope, "step_length_m": slope / 2},
        "pace": pace,
        "insoles": {
            "people": len(controls),
            "ranges": {name: {"any": central(controls[name])} for name in _RHYTHM},
        },
        "markers": markers | {"ranges": ranges | markers["ranges"]},
    }


def marker_curves(data: Path) -> Curves:
    """Fukuchi et al.'s controls. Their hip is against the pelvis, and ours against the vertical."""
    table = pd.read_csv(data / "parkinson-cycles" / "cycles.csv", index_col=[0, 1, 2])
    curves = {}
    for (person, side), rows in table.groupby(level=[0, 1]):
        if str(person).startswith("WBDS"):
            angles = {name[2].removesuffix("Angles").lower(): row.to_numpy() for name, row in rows.iterrows()}
            angles["hip"] = angles["hip"] - angles.pop("pelvis")
            curves[person, side, "any"] = angles
    return curves


def curve_references(curves: Curves) -> dict[str, Any]:
    """The mean cycles, and how far each leg is from those of all other people."""

    def stacked(joint: str, without: str = "") -> Floats:
        return np.array([leg[joint] for key, leg in curves.items() if joint in leg and key[0] != without])

    rows = []
    for (person, _, position), leg in curves.items():
        scores = {f"{joint}_gvs_deg": rms(leg[joint] - stacked(joint, person).mean(axis=0)) for joint in leg}
        whole = {PROFILE: rms(np.array(list(scores.values())))} if len(scores) == len(JOINTS) else {}
        rows += [(person, name, position, score) for name, score in (scores | whole).items()]
    cycles = {
        joint: {
            "mean": stacked(joint).mean(axis=0).round(1).tolist(),
            "sd": stacked(joint).std(axis=0, ddof=1).round(1).tolist(),
        }
        for joint in JOINTS
    }
    return {"people": len({key[0] for key in curves}), "cycles": cycles, "ranges": ranges_of(rows)}


def ranges_of(rows: list[tuple[str, str, str, float]]) -> dict[str, dict[str, list[float]]]:
    """From rows of person, name, leg position and value, wherever enough people have one."""
    table = pd.DataFrame(rows, columns=["person", "name", "position", "value"])
    both = pd.concat([table.assign(position="any"), table[table["position"] != "any"]])
    ranges: dict[str, dict[str, list[float]]] = {}
    for (name, position), own in both.groupby(["name", "position"]):
        if own["person"].nunique() >= _FEWEST_PEOPLE:
            ranges.setdefault(str(name), {})[str(position)] = central(own["value"])
    medians = table.groupby(["name", "position"])["value"].median()
    for name, found in ranges.items():
        shift = medians.get((name, "near"), np.nan) - medians.get((name, "far"), np.nan)
        if not (len(found) == 3 and abs(shift) > _LEGS_DIFFER * np.ptp(found["any"])):
            ranges[name] = {"any": found["any"]}
    return ranges


def filmed(recordings: list[Recording]) -> dict[str, Any]:
    """The references of one way of tracking. Poor clips count no more than they would in a report."""
    analyses = {}
    for recording in recordings:
        try:
            analysis = analyze_recording(recording, Settings(), height_m=_HEIGHT_M, dynamics=False)
        except InputError as error:
            print(error)
            continue
        if analysis.quality.verdict != "poor":
            analyses[recording.name] = analysis
    rows, curves = [], {}
    for clip, analysis in analyses.items():
        assert analysis.walk is not None
        for name, value in analysis.features.items():
            side, stem = references.side_and_stem(name)
            if stem in (*_RHYTHM, *_POSTURE) and value is not None:
                rows.append((clip[:3], stem, leg_position(analysis.walk, side), value))
        for side in SIDES:
            leg = {
                joint: cycle.mean
                for joint in JOINTS
                if analysis.features[f"{side}_{joint}_rom_deg"]
                and (cycle := mean_cycle(analysis.walk, side, joint))
            }
            curves[clip[:3], f"{clip} {side}", leg_position(analysis.walk, side)] = leg
    found = curve_references(curves)
    return found | {"clips": len(analyses), "ranges": ranges_of(rows) | found["ranges"]} | errors(analyses)


def errors(analyses: dict[str, Analysis]) -> dict[str, Any]:
    """The smallest detectable change: 1.96 times the RMS difference between a person's two clips."""
    table = pd.DataFrame(
        {(clip[:3], clip[-2:]): found.features for clip, found in analyses.items()}, dtype=float
    ).T
    differences = (table.xs("01", level=1) - table.xs("02", level=1)).dropna(how="all")
    limits = {}
    for stem in (*_PACE, *_RHYTHM, *_POSTURE):
        own = differences.filter(regex=f"^(left_|right_)?{stem}$")
        if own.notna().any(axis=1).sum() >= _FEWEST_PAIRS:
            limits[stem] = round(1.96 * float(np.sqrt(np.nanmean(own.to_numpy() ** 2))), 3)
    return {"pairs": len(differences), "errors": limits}


def without_fit(recording: Recording) -> Recording:
    assert isinstance(recording.source, Tracking)
    people = tuple(replace(person, fit=None) for person in recording.source.people)
    return replace(recording, source=replace(recording.source, people=people))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("clips", type=Path)
    arguments = parser.parse_args()
    recordings = [load_recording(clip, Settings()) for clip in sorted(arguments.clips.glob("*_NM_0[12].*"))]
    content = published(arguments.data)
    content |= {"fit": filmed(recordings), "network": filmed([without_fit(found) for found in recordings])}
    # A list of numbers on one line keeps the file readable.
    text = re.sub(r"\[[^\]]*\]", lambda found: "".join(found[0].split()), json.dumps(content, indent=1))
    Path(references.__file__).with_suffix(".json").write_text(text + "\n", encoding="utf-8")
    print(re.sub(r'"(mean|sd)": \[.*', r'"\1": ...', text))


if __name__ == "__main__":
    main()
