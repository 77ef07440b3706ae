"""How a result came about, in words, for the report and the workbook."""

from dataclasses import dataclass

from gaitvid.analysis.results import Quality
from gaitvid.analysis.settings import Settings
from gaitvid.repair.edits import Edits

RESEARCH_AID = "Research aid, not a medical device or a diagnosis."
_FIGURES = {
    "frame_rate_hz": ("Frame rate", "{:.4g} Hz"),
    "tracked_share": ("Frames with both legs", "{:.0%}"),
    "swapped_share": ("Frames with legs swapped", "{:.1%}"),
    "filled_share": ("Leg points interpolated", "{:.1%}"),
    "angle_noise_deg": ("Angle noise", "{:.1f}°"),
    "subject_height_px": ("Person's size", "{:.0f} pixels"),
    "view_angle_deg": ("Angle from a side view", "{:.0f}°"),
    "feet_cut_share": ("Frames with feet cut off", "{:.0%}"),
}
_EDITS = {
    "swapped_legs": "Ranges with the legs exchanged",
    "moved_points": "Points moved",
    "wrong_points": "Points marked as wrong",
    "added_events": "Events added",
    "deleted_events": "Events deleted",
    "excluded": "Ranges left out",
}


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


def edit_counts(edits: Edits) -> list[str]:
    lines = [
        f"{label}: {len(getattr(edits, name))}" for name, label in _EDITS.items() if getattr(edits, name)
    ]
    if edits.person:
        lines.append(f"Person {edits.person} was chosen")
    if edits.known_distance:
        lines.append(f"A distance of {edits.known_distance.metres:g} m was marked")
    return lines


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        value = [f"{key} = {item}" for key, item in value.items()]
    if isinstance(value, list):
        return ", ".join(map(_shown, value)) or "none"
    return "not set" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
