"""The library's messages name command-line options. In the window, they name its controls instead."""

import re

_PLACES = {
    r"--start (?:and|or) --end": "Start and End in Video options",
    r"--rotate": "Rotation in Video options",
    r"--capture-fps": "Filming rate in Video options",
    r"--height(?: METRES)?": "Scale, in the Review view",
    r"in the window or use --person": "after pressing Choose person",
    r"--rate": "Frame rate in Settings, under Other tools’ files",
    r"--side": "the side in Settings, under Other tools’ files",
    r"--marker": "the marker name (Settings, Other tools’ files)",
    r"--column participant=NAME": "below",
    r"--empty-label": "“Blanks are a group”",
    r"--where(?: \S+=\w+)?": "a condition in the list of visits above",
    r"--order": "Groups in Options",
    r"--exclude": "“Leave out” in Options",
    r"--features": "“Use only” in Options",
    r"--id": "“Column of the person” in Options",
    r"--keep-poor": "a box in Options",
    r"--paired": "the paired design in Options",
    r"--unpaired": "the unpaired one",
    r"`gaitvid study run(?: --redo)?`": "Process in the Study view",
    r"`gaitvid study relink`": "“Find the files” in the Study view",
    r"`gaitvid study create`": "New study",
    r"`gaitvid stage train`": "the Staging tab",
    r"`gaitvid compare`": "the Cohort view",
}
_MENTIONS = re.compile("|".join(rf"(?<=[ (])({mention})(?![\w-])" for mention in _PLACES))


def in_window_terms(message: str) -> str:
    return _MENTIONS.sub(lambda found: list(_PLACES.values())[(found.lastindex or 1) - 1], message)
