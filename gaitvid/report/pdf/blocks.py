"""Building blocks of the reports. Every text that they take is printed as it is, in any script."""

from collections.abc import Collection, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, TypeAlias

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    KeepInFrame,
    KeepTogether,
    PageBreak,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from gaitvid.core.files import atomic_path
from gaitvid.core.quantities import UNKNOWN
from gaitvid.core.quantities import significant as number
from gaitvid.core.quantities import with_decimals as fixed
from gaitvid.core.version import __version__
from gaitvid.report.pdf.fonts import BOLD, REGULAR, is_plain, markup, register_fonts
from gaitvid.report.provenance import RESEARCH_AID

__all__ = ["UNKNOWN", "CondPageBreak", "Flowable", "KeepTogether", "PageBreak", "Spacer", "fixed", "number"]

MARGIN = 16 * mm
WIDTH = A4[0] - 2 * MARGIN
HEIGHT = A4[1] - 2 * MARGIN - 4 * mm
INK, MUTED, RULE, ACCENT = "#1A1A1A", "#5F6368", "#D5D8DC", "#14425F"

Style = Literal["title", "heading", "subheading", "body", "cell", "small", "strong", "lead", "alert", "faint"]
Tone = Literal["good", "caution", "bad", "info", "plain"]
Cell: TypeAlias = str | Flowable
_STYLES: dict[Style, tuple[str, float, str, float, float]] = {
    # Font, size, colour, space before and after.
    "title": (BOLD, 16, ACCENT, 0, 5),
    "heading": (BOLD, 11, ACCENT, 9, 3),
    "subheading": (BOLD, 8.5, INK, 7, 2),
    "body": (REGULAR, 8.5, INK, 0, 3),
    "cell": (REGULAR, 7.8, INK, 0, 0),
    "strong": (BOLD, 7.8, INK, 0, 0),
    "lead": (REGULAR, 9, INK, 0, 0),
    "alert": (BOLD, 7.8, "#B3261E", 0, 0),
    "faint": (REGULAR, 6.9, MUTED, 0, 0),
    "small": (REGULAR, 6.8, MUTED, 2, 2),
}
_TONES: dict[Tone, tuple[str, str]] = {
    "good": ("#007A59", "#E9F5F0"),
    "caution": ("#B26B00", "#FDF4E3"),
    "bad": ("#B3261E", "#FBECEA"),
    "info": (ACCENT, "#EDF2F6"),
    "plain": (MUTED, "#F6F6F6"),
}
_PADDING = 3.0


def write_pdf(path: Path | str, story: Sequence[Flowable], title: str, simulated: bool = False) -> None:
    """Write A4 pages whole or not at all. Each has the title, its number and the labels that apply."""
    register_fonts()
    frame = Frame(MARGIN, MARGIN + 4 * mm, WIDTH, HEIGHT, 0, 0, 0, 0)
    page = PageTemplate(frames=[frame], onPage=partial(_decorate, title, simulated))
    with atomic_path(Path(path)) as target, target.open("wb") as file:
        document = BaseDocTemplate(
            file,
            pagesize=A4,
            pageTemplates=[page],
            title=title.encode(errors="replace").decode(),
            author="",
            subject="",
            creator=f"gaitvid {__version__}",
            initialFontName=REGULAR,
        )
        document.build(list(story), canvasmaker=_CountingCanvas)


def text(content: str, style: Style = "body", right: bool = False) -> Paragraph:
    return Paragraph(markup(content), _style(style, right))


def heading(content: str, style: Style = "heading", room_mm: float = 30) -> list[Flowable]:
    """A heading that moves to the next page unless `room_mm` is left for what follows."""
    return [CondPageBreak(room_mm * mm), text(content, style)]


def bullets(lines: Sequence[str], style: Style = "body") -> list[Flowable]:
    listed = ParagraphStyle(
        "item", _style(style), leftIndent=10, bulletFontSize=7, spaceAfter=1.5, bulletFontName=REGULAR
    )
    return [Paragraph(markup(line), listed, bulletText="•") for line in lines]


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[Cell]],
    shares: Sequence[float] | None = None,
    right: Collection[int] = (),
    width: float = WIDTH,
) -> Table:
    """Columns take `shares` of the width, and those in `right` are flush right. The header repeats."""
    shares = shares or [1] * len(header or rows[0])
    widths = [width * share / sum(shares) for share in shares]
    lines: list[tuple[Sequence[Cell], Style]] = [(row, "cell") for row in rows]
    cells = [
        [_cell(cell, style, widths[column], column in right) for column, cell in enumerate(row)]
        for row, style in ([(header, "strong"), *lines] if header else lines)
    ]
    commands = [
        *_plain_grid(_PADDING, 1.4),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, RULE),
        *(("ALIGN", (column, 0), (column, -1), "RIGHT") for column in right),
    ]
    if header:
        commands += [("FONTNAME", (0, 0), (-1, 0), BOLD), ("LINEBELOW", (0, 0), (-1, 0), 0.7, ACCENT)]
    return Table(
        cells, widths, style=commands, repeatRows=int(bool(header)), splitInRow=1, hAlign="LEFT", spaceAfter=2
    )


def fitted_table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> Table:
    """Each column is as wide as its texts, and the first takes the rest."""
    size = _style("cell").fontSize
    widths = [
        max(stringWidth(title, BOLD, size), *(stringWidth(cell, REGULAR, size) for cell in cells), 30)
        + 4 * _PADDING
        for title, *cells in list(zip(header, *rows, strict=True))[1:]
    ]
    return table(header, rows, [max(WIDTH - sum(widths), WIDTH / 8), *widths], right)


def facts(pairs: Sequence[tuple[str, str]], columns: int = 2) -> Table:
    """Labelled values, filling rows of `columns` from the left."""
    cells = [
        Paragraph(f'<font color="{MUTED}">{markup(label)}:</font> {markup(value)}', _style("body"))
        for label, value in pairs
    ]
    return grid(cells, columns, gap=1)


def grid(
    cells: Sequence[Flowable | Sequence[Flowable]], columns: int, gap: float = 4, gutter: float = 6
) -> Table:
    """Equal columns, each `WIDTH / columns` wide."""
    padded = [*cells, *[""] * (-len(cells) % columns)]
    rows = [padded[start : start + columns] for start in range(0, len(padded), columns)]
    style = [*_plain_grid(0, gap / 2), ("RIGHTPADDING", (0, 0), (-2, -1), gutter)]
    return Table(rows, [WIDTH / columns] * columns, style=style, hAlign="LEFT")


def notice(title: str, lines: Sequence[str] = (), tone: Tone = "info", style: Style = "cell") -> Table:
    """A tinted box for a verdict or a warning."""
    edge, tint = _TONES[tone]
    lead = Paragraph(
        markup(title), ParagraphStyle("lead", _style("subheading"), textColor=edge, spaceBefore=0)
    )
    content = [text(lines[0], style)] if len(lines) == 1 else bullets(lines, style)
    commands = [
        *_plain_grid(7, 4),
        ("BACKGROUND", (0, 0), (-1, -1), tint),
        ("LINEBEFORE", (0, 0), (0, -1), 2.5, edge),
    ]
    return Table(
        [[[lead, *content]]],
        [WIDTH],
        style=commands,
        hAlign="LEFT",
        splitInRow=1,
        spaceBefore=4,
        spaceAfter=2,
    )


def one_page(story: Sequence[Flowable]) -> Flowable:
    """The story on a page of its own, made smaller if it must be."""
    return KeepInFrame(WIDTH, HEIGHT, [item for item in story if not isinstance(item, CondPageBreak)])


def shortened(content: str, length: int) -> str:
    """Cut in the middle, since names tend to differ at their ends."""
    return content if len(content) <= length else f"{content[: length // 2]}…{content[-(length // 2) + 1 :]}"


@cache
def _style(name: Style, right: bool = False) -> ParagraphStyle:
    register_fonts()
    font, size, colour, before, after = _STYLES[name]
    return ParagraphStyle(
        name,
        fontName=font,
        fontSize=size,
        leading=1.27 * size,
        textColor=colour,
        spaceBefore=before,
        spaceAfter=after,
        alignment=2 if right else 0,
    )


def _cell(cell: Cell, name: Style, width: float, right: bool) -> Cell:
    """A bare string wherever it fits on one line: paragraphs are what makes a long table slow."""
    style = _style(name, right)
    if not isinstance(cell, str):
        return cell
    fits = is_plain(cell) and stringWidth(cell, style.fontName, style.fontSize) <= width - 2 * _PADDING
    return cell if fits else Paragraph(markup(cell), style)


def _plain_grid(across: float, down: float) -> list[tuple[Any, ...]]:
    style, every = _style("cell"), ((0, 0), (-1, -1))
    paddings = {"LEFT": across, "RIGHT": across, "TOP": down, "BOTTOM": down}
    return [
        ("FONT", *every, style.fontName, style.fontSize, style.leading),
        ("TEXTCOLOR", *every, INK),
        ("VALIGN", *every, "TOP"),
        *((f"{edge}PADDING", *every, padding) for edge, padding in paddings.items()),
    ]


def _decorate(title: str, simulated: bool, canvas: Canvas, document: BaseDocTemplate) -> None:
    canvas.saveState()
    footer = text(f"{shortened(' '.join(title.split()), 64)}\n{RESEARCH_AID} gaitvid {__version__}", "small")
    _, height = footer.wrap(WIDTH - 22 * mm, MARGIN)
    footer.drawOn(canvas, MARGIN, MARGIN - height)
    canvas.setStrokeColor(RULE)
    canvas.line(MARGIN, MARGIN + 3, MARGIN + WIDTH, MARGIN + 3)
    canvas.setFont(REGULAR, _STYLES["small"][1])
    canvas.setFillColor(MUTED)
    canvas.drawRightString(MARGIN + WIDTH - 12, MARGIN - 7, f"Page {document.page} of")
    canvas.doForm("page-count")
    if simulated:
        canvas.setFont(BOLD, 8)
        canvas.setFillColor(colors.HexColor(_TONES["bad"][0]))
        canvas.drawRightString(MARGIN + WIDTH, A4[1] - MARGIN + 8, "SIMULATED DATA: no real person")
    canvas.restoreState()


class _CountingCanvas(Canvas):
    """Fills in the number of pages once it is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        self.beginForm("page-count")
        self.setFont(REGULAR, _STYLES["small"][1])
        self.setFillColor(MUTED)
        self.drawString(MARGIN + WIDTH - 10, MARGIN - 7, str(count))
        self.endForm()
        super().save()
