"""How a result came about, in words, for the report, the workbook and the window."""

from dataclasses import dataclass

from gaitvid.analysis.change import tracker_of
from gaitvid.analysis.results import Analysis, Quality, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.landmarks import Tracking
from gaitvid.core.records import AngleRecord, ForceRecord, PressureRecord, StrideRecord
from gaitvid.core.runs import true_runs
from gaitvid.core.types import JOINTS, SIDES, Bools, Floats
from gaitvid.repair.corrections import Correction, corrections
from gaitvid.repair.edits import Edits
from gaitvid.repair.record import Repaired

RESEARCH_AID = "Research aid, not a medical device or a diagnosis."
_FIGURES = {
    "frame_rate_hz": ("Frame rate", "{:.4g} frames/s"),
    "tracked_share": ("Frames with both legs", "{:.0%}"),
    "swapped_share": ("Frames swapped back", "{:.1%}"),
    "filled_share": ("Leg points interpolated", "{:.1%}"),
    "angle_noise_deg": ("Angle noise", "{:.1f}°"),
    "subject_height_px": ("Person's size", "{:.0f} pixels"),
    "view_angle_deg": ("Angle from a side view", "{:.0f}°"),
    "feet_cut_share": ("Frames with feet cut off", "{:.0%}"),
    "overlap_share": ("Frames with someone in the way", "{:.0%}"),
}
_KINDS = {
    Tracking: "landmarks",
    AngleRecord: "angles",
    ForceRecord: "forces",
    StrideRecord: "stride series",
    PressureRecord: "centre of pressure",
}
_SPANS_NAMED = 4


@dataclass(frozen=True)
class SettingRow:
    """`name` is as in a settings file, such as `kinematics.rate_hz`."""

    name: str
    title: str
    shown: str
    is_default: bool


def setting_rows(settings: Settings) -> list[SettingRow]:
    rows, defaults = [], Settings().model_dump(mode="json")
    for section, values in settings.model_dump(mode="json").items():
        fields = type(getattr(settings, section)).model_fields
        rows += [
            SettingRow(
                f"{section}.{name}",
                fields[name].title or name,
                _shown(value),
                value == defaults[section][name],
            )
            for name, value in values.items()
        ]
    return rows


def quality_figures(quality: Quality) -> list[tuple[str, str]]:
    described = {
        name: _FIGURES.get(name, (name.replace("_", " ").capitalize(), "{:.3g}")) for name in quality.figures
    }
    return [
        (label, form.format(quality.figures[name]).replace("%", " %"))
        for name, (label, form) in described.items()
    ]


def input_kind(recording: Recording) -> str:
    return "video" if recording.is_video else _KINDS[type(recording.source)]


def recording_edits(analysis: Analysis) -> tuple[Edits, ...]:
    return analysis.clip_edits or (analysis.edits,) * len(analysis.recordings)


def hand_corrections(analysis: Analysis) -> list[tuple[str, Correction]]:
    """Each correction with the name of its recording."""
    return [
        (recording.name, correction)
        for recording, edits in zip(analysis.recordings, recording_edits(analysis), strict=True)
        for correction in corrections(edits)
    ]


def followed_people(analysis: Analysis) -> dict[int, Repaired]:
    """The clean landmarks of each recording that has any, by its place among the recordings."""
    if analysis.repaired and len(analysis.recordings) == 1:
        return {0: analysis.repaired}
    from gaitvid.analysis.walks import follow_person

    return {
        clip: follow_person(recording, analysis.settings, edits)
        for clip, (recording, edits) in enumerate(
            zip(analysis.recordings, recording_edits(analysis), strict=True)
        )
        if isinstance(recording.source, Tracking)
    }


def tracking_facts(analysis: Analysis) -> list[tuple[str, str]]:
    """Which tracker made the result, which frames its body fit covered, and each joint's error."""
    facts = [("Tracker", tracker)] if (tracker := tracker_of(analysis)) else []
    for clip, repaired in followed_people(analysis).items():
        recording = analysis.recordings[clip]
        if recording.is_video or repaired.fitted.any():
            whose = f" of {recording.name}" * (len(analysis.recordings) > 1)
            facts.append((f"Body fit{whose}", _fit_text(repaired)))
    errors = analysis.tracking_error
    for joint in JOINTS:
        own = [f"{side} {errors[name]:.1f}°" for side in SIDES if (name := f"{side}_{joint}") in errors]
        facts += [(f"Tracking error, {joint}", ", ".join(own))] if own else []
    return facts


def limited_features(analysis: Analysis) -> dict[str, str]:
    """Each feature whose number is limited by tracking, with what would help."""
    return {
        name: item.limit or ""
        for name, item in analysis.values.items()
        if item.tier == "limited" and item.value is not None
    }


def spans_s(mask: Bools, time_s: Floats) -> list[tuple[float, float]]:
    """The times of the first and last frame of each run."""
    return [(round(time_s[run.start], 4), round(time_s[run.stop - 1], 4)) for run in true_runs(mask)]


def _fit_text(repaired: Repaired) -> str:
    spans = spans_s(repaired.fitted, repaired.landmarks.time_s)
    if not spans:
        return "none; the points are the pose network's"
    where = ", ".join(f"{start:.1f} to {end:.1f} s" for start, end in spans)
    share = repaired.fitted.sum() / max(repaired.landmarks.seen.sum(), 1)
    where = where if len(spans) <= _SPANS_NAMED else f"{len(spans)} stretches"
    return f"{100 * share:.0f} % of the frames ({where})"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        value = [f"{key} = {item}" for key, item in value.items()]
    if isinstance(value, list):
        return ", ".join(map(_shown, value)) or "none"
    return "not set" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
