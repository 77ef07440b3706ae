"""The window's words for the remedies that the library's messages name."""

import re

from gaitvid.frontend import Remedy, worded

CONTROLS = {
    Remedy.HEIGHT: "“Scale” in the Review view",
    Remedy.PERSON: "“Choose person” in the Review view",
    Remedy.ROTATE: "“Rotation” in Video options",
    Remedy.CAPTURE_FPS: "“Filming rate” in Video options",
    Remedy.START_END: "“Start” and “End” in Video options",
    Remedy.NETWORK: "“Pose network” in the Settings view",
    Remedy.RATE: "“Frame rate” in Settings, under Other tools’ files",
    Remedy.SIDE: "“Side” in Settings, under Other tools’ files",
    Remedy.MARKER: "the marker names in Settings, under Other tools’ files",
    Remedy.PICTURE_SIZE: "“Picture size” in Settings, under Other tools’ files",
    Remedy.LABELLED_EVENTS: "“Labelled events” in Settings, under Other tools’ files",
    Remedy.ID: "“Column of the person” in Options",
    Remedy.ORDER: "“Groups” in Options",
    Remedy.WHERE: "a condition in the list of visits",
    Remedy.LABELS: "“Import sheet” in the Study view",
    Remedy.EMPTY_LABEL: "“Blanks are a group”",
    Remedy.FEATURES: "“Use only” in Options",
    Remedy.EXCLUDE: "“Leave out” in Options",
    Remedy.KEEP_POOR: "the box for poor recordings in Options",
    Remedy.PAIRED: "the paired design in Options",
    Remedy.UNPAIRED: "the unpaired design in Options",
    Remedy.COLUMN: "the choice of columns",
    Remedy.SETTINGS: "the Settings view",
    Remedy.COMPARE: "the Cohort view",
    Remedy.TRAIN: "the Staging tab",
    Remedy.CREATE_STUDY: "“New study”",
    Remedy.RUN_STUDY: "“Process” in the Study view",
    Remedy.REDO_STUDY: "“Process” in the Study view",
    Remedy.RETRACK: "“Track again” in the Study view",
    Remedy.CLEAN_STUDY: "“Delete orphan files”",
    Remedy.DATES: "“01/02/2024 means”",
    Remedy.SITES: "“One code at two sites”",
    Remedy.NEW_DATES: "“A changed date”",
    Remedy.RELINK: "“Find the files” in the Study view",
    Remedy.SERIES: "the command `gaitvid series`",
}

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
    message = worded(message, CONTROLS)
    return _MENTIONS.sub(lambda found: list(_PLACES.values())[(found.lastindex or 1) - 1], message)
