"""How a message names the setting or the job that helps.

Errors, warnings and reasons are plain text, which is stored and printed as it is. To name a remedy, put a
`Remedy` in the text. It reads well in a script or a report, and each front end swaps it for its own control.

>>> message = f"The picture lies on its side. Turn it with {Remedy.ROTATE}."
>>> message
'The picture lies on its side. Turn it with the setting “rotation”.'
>>> worded(message, {Remedy.ROTATE: "--rotate"})
'The picture lies on its side. Turn it with --rotate.'
"""

from collections.abc import Mapping
from enum import StrEnum


class Remedy(StrEnum):
    """Each is a noun phrase for the middle of a sentence. Studies store them, so never reword one."""

    HEIGHT = "the setting “height”"
    PERSON = "the setting “person”"
    ROTATE = "the setting “rotation”"
    CAPTURE_FPS = "the setting “filming rate”"
    START_END = "the settings “start” and “end”"
    NETWORK = "the setting “pose network”"
    RATE = "the setting “frame rate”"
    SIDE = "the setting “side”"
    MARKER = "the setting “markers”"
    PICTURE_SIZE = "the setting “picture size”"
    LABELLED_EVENTS = "the setting “labelled events”"

    ID = "the setting “column of the person”"
    ORDER = "the setting “groups”"
    WHERE = "the setting “condition”"
    LABELS = "the setting “sheet of labels”"
    EMPTY_LABEL = "the setting “blanks are a group”"
    FEATURES = "the setting “use only”"
    EXCLUDE = "the setting “leave out”"
    KEEP_POOR = "the setting “keep poor recordings”"
    PAIRED = "the setting “paired”"
    UNPAIRED = "the setting “unpaired”"
    ADJUST = "the setting “adjust for”"
    PLOT = "the setting “plots”"

    COLUMN = "the setting “columns of the sheet”"
    DATES = "the setting “order of day and month”"
    SITES = "the setting “codes of different sites”"
    NEW_DATES = "the setting “a changed date”"
    DROP_EDITS = "the setting “drop corrections”"
    SEND_FILES = "the setting “send files”"

    ANALYZE = "the job “analyse recordings”"
    SERIES = "the job “measure a signal”"
    SETTINGS = "the list of settings"
    COMPARE = "the job “compare groups”"
    TRAIN = "the job “train a model”"
    CREATE_STUDY = "the job “new study”"
    RUN_STUDY = "the job “process the study”"
    REDO_STUDY = "the job “track again”"
    RETRACK = "the job “track with today’s tracker”"
    CLEAN_STUDY = "the job “delete orphan files”"
    RELINK = "the job “find the files”"


def worded(message: str, words: Mapping[Remedy, str]) -> str:
    """The message with a front end's words for the remedies in it. One that it lacks stays as it is."""
    for remedy, own in words.items():
        message = message.replace(remedy, own)
    return message
