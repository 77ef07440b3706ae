"""What the result.json files beside a features.csv say about its rows."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitvid.analysis.settings import Settings

_DECISIVE_SECTIONS = {"repair", "kinematics", "chaos", "complexity"}


@dataclass(frozen=True)
class Provenance:
    """`settings` is set only where every row is known to share them."""

    verdicts: tuple[str | None, ...]
    settings: Settings | None
    simulated: bool
    warnings: tuple[str, ...]


def read_provenance(folder: Path, recordings: Sequence[str]) -> Provenance | None:
    """None for a table that has no results beside it, such as a copy or another tool's."""
    files = {name: folder / name / "result.json" for name in recordings if name and Path(name).name == name}
    results, unreadable = {}, []
    for name, file in files.items():
        try:
            if file.is_file():
                results[name] = _summary(json.loads(file.read_bytes()))
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            unreadable.append(file)
    warnings = [f"Cannot read {file}, so that recording's quality is unknown." for file in unreadable[:3]]
    if not results and not warnings:
        return None
    used = [settings for _, _, settings in results.values()]
    changed = sorted({name for settings in used[1:] for name in changed_settings(used[0], settings)})
    if changed:
        warnings.append(
            f"The recordings were analysed with different settings ({', '.join(changed)}), so their "
            "features may not be comparable. Analyse them again with one settings file."
        )
    shared = used and not changed and set(results) == set(recordings)
    return Provenance(
        tuple(results[name][0] if name in results else None for name in recordings),
        _known_settings(used[0]) if shared else None,
        any(simulated for _, simulated, _ in results.values()),
        tuple(warnings),
    )


def _summary(result: Any) -> tuple[str, bool, dict[str, Any]]:
    return str(result["quality"]["verdict"]), bool(result["simulated"]), dict(result["settings"])


def _known_settings(content: dict[str, Any]) -> Settings | None:
    """None for the settings of a newer release; the report then says that they are unknown."""
    try:
        return Settings.model_validate(content)
    except ValueError:
        return None


def changed_settings(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    """The settings that bear on feature values and differ between two dumps."""
    return [
        f"{section}.{name}"
        for section in sorted(_DECISIVE_SECTIONS)
        if isinstance(before.get(section), dict) and isinstance(after.get(section), dict)
        for name, value in after[section].items()
        if before[section].get(name, value) != value
    ]
