"""The command line's words for the remedies that the library's messages name."""

from typing import Any

from rich.console import Console
from rich.text import Text

from gaitvid.core.remedies import Remedy, worded

OPTIONS = {
    Remedy.HEIGHT: "--height",
    Remedy.PERSON: "--person",
    Remedy.ROTATE: "--rotate",
    Remedy.CAPTURE_FPS: "--capture-fps",
    Remedy.START_END: "--start and --end",
    Remedy.NETWORK: "--network",
    Remedy.RATE: "--rate",
    Remedy.SIDE: "--side",
    Remedy.MARKER: "--marker",
    Remedy.PICTURE_SIZE: "--picture-size",
    Remedy.LABELLED_EVENTS: "--labelled-events",
    Remedy.ID: "--id",
    Remedy.ORDER: "--order",
    Remedy.WHERE: "--where",
    Remedy.LABELS: "--labels",
    Remedy.EMPTY_LABEL: "--empty-label",
    Remedy.FEATURES: "--features",
    Remedy.EXCLUDE: "--exclude",
    Remedy.KEEP_POOR: "--keep-poor",
    Remedy.PAIRED: "--paired",
    Remedy.UNPAIRED: "--unpaired",
    Remedy.ADJUST: "--adjust",
    Remedy.PLOT: "--plot",
    Remedy.COLUMN: "--column",
    Remedy.DATES: "--dates dmy or mdy",
    Remedy.SITES: "--sites apart or together",
    Remedy.NEW_DATES: "--new-dates correct or add",
    Remedy.DROP_EDITS: "--drop-edits",
    Remedy.SEND_FILES: "--send-files",
    Remedy.ANALYZE: "`gaitvid analyze`",
    Remedy.SERIES: "`gaitvid series`",
    Remedy.SETTINGS: "`gaitvid settings`",
    Remedy.COMPARE: "`gaitvid compare`",
    Remedy.TRAIN: "`gaitvid stage train`",
    Remedy.CREATE_STUDY: "`gaitvid study create`",
    Remedy.RUN_STUDY: "`gaitvid study run`",
    Remedy.REDO_STUDY: "`gaitvid study run --redo`",
    Remedy.RETRACK: "`gaitvid study run --retrack`",
    Remedy.CLEAN_STUDY: "`gaitvid study check --clean`",
    Remedy.RELINK: "`gaitvid study relink`",
}


def in_command_terms(message: str) -> str:
    return worded(message, OPTIONS)


class WordedConsole(Console):
    """Prints every text, table cells too, in the command line's words."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(in_command_terms(text), **options)
