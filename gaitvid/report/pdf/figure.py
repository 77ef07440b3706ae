"""Matplotlib figures in a report, or in a file of their own."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from reportlab.platypus import Flowable, Image

from gaitvid.report.pdf.blocks import HEIGHT, WIDTH
from gaitvid.report.pdf.fonts import fallback_files

POINTS_PER_INCH = 72
WIDTH_INCHES = WIDTH / POINTS_PER_INCH


@contextmanager
def figure_style(texts: Iterable[str] = ()) -> Iterator[None]:
    """Make and save figures in this block: `$` is plain text, and the fonts cover the users' `texts`."""
    families = ["DejaVu Sans"]
    for path in fallback_files("".join(texts)):
        font_manager.fontManager.addfont(path)
        families.append(font_manager.get_font(path).family_name)
    style: dict[Any, Any] = {
        "font.family": families,
        "font.size": 7.5,
        "axes.titlesize": 8.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "text.parse_math": False,
        "text.usetex": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # The figure itself shows a box for a character that no font has.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure(drawn: Figure, width: float = WIDTH, dpi: int = 200) -> Flowable:
    """The figure at its own size, or smaller if `width` (in points) or the page demands it."""
    picture = BytesIO()
    drawn.savefig(picture, format="png", dpi=dpi, pil_kwargs={"compress_level": 1})
    own_width, own_height = drawn.get_size_inches() * POINTS_PER_INCH
    scale = min(1.0, width / own_width, 0.9 * HEIGHT / own_height)
    picture.seek(0)
    return Image(picture, own_width * scale, own_height * scale, mask=None)
