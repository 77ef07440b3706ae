"""Detected heel strikes and toe offs against those labelled in C3D files.

python validation/c3d_events.py DATA/formats/c3d
"""

import argparse
from pathlib import Path

import numpy as np

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.records import Event
from gaitvid.formats.mocap.c3d import read_capture

SAME_EVENT_WITHIN_S = 0.2
KINDS = ("heel_strike", "toe_off")

Errors = list[tuple[Event, float]]
"""Each labelled event with the detected time minus its own, in milliseconds; NaN if it was not found."""


def error_ms(label: Event, detected: list[Event]) -> float:
    alike = [
        event.time_s - label.time_s
        for event in detected
        if (event.side, event.kind) == (label.side, label.kind)
    ]
    nearest_s = min(alike, key=abs, default=np.inf)
    return 1000 * nearest_s if abs(nearest_s) <= SAME_EVENT_WITHIN_S else np.nan


def file_errors(path: Path, settings: Settings) -> Errors:
    labels = read_capture(path).events
    if not labels:
        return []
    walk = analyze_recording(load_recording(path, settings), settings, dynamics=False).walk
    return [(label, error_ms(label, walk.events if walk else [])) for label in labels]


def report(title: str, errors: Errors, kinds: tuple[str, ...]) -> None:
    values = np.array([error for label, error in errors if label.kind in kinds])
    found = values[np.isfinite(values)]
    line = f"{title:<40}{' and '.join(kinds):<25}{len(found):>3} of {len(values):<3}"
    if len(found):
        line += f" mean {found.mean():+6.1f}  absolute {np.abs(found).mean():5.1f}"
        line += f"  worst {np.abs(found).max():4.0f} ms"
    print(line)


def compare(folder: Path, settings: Settings, each: bool) -> None:
    pooled: Errors = []
    for path in sorted(folder.glob("*.c3d")):
        try:
            errors = file_errors(path, settings)
        except InputError as error:
            print(error)
            continue
        pooled += errors
        for kind in KINDS if errors else ():
            report(path.name, errors, (kind,))
        for label, late_ms in errors if each else []:
            print(f"    {label.time_s:6.3f} s {label.side:<6}{label.kind:<12}{late_ms:+6.0f} ms")
    for kinds in (KINDS[:1], KINDS[1:], KINDS):
        report("All", pooled, kinds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--each", action="store_true", help="print every event")
    arguments = parser.parse_args()
    for rule in ("landing", "foremost"):
        print(f"\nheel_strike = {rule}")
        compare(arguments.folder, Settings().changed("kinematics", heel_strike=rule), arguments.each)


if __name__ == "__main__":
    main()
