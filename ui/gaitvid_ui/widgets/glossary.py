"""The window's words for the remedies that the library's messages name."""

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
    Remedy.ADJUST: "“Adjust for” in Options",
    Remedy.PAIRED: "the paired design in Options",
    Remedy.UNPAIRED: "the unpaired design in Options",
    Remedy.COLUMN: "the list above that column",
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


def in_window_terms(message: str) -> str:
    return worded(message, CONTROLS)
