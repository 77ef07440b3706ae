"""The parts of the patient report that need other people or other visits: staging and follow-up."""

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from gaitvid import cohort
from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.change import axis_range
from gaitvid.analysis.gait_reference import KEY_FEATURES
from gaitvid.core.errors import UsageError
from gaitvid.core.types import Floats
from gaitvid.report.pdf import blocks as pdf
from gaitvid.report.pdf.chart import Band, Chart, Line

if TYPE_CHECKING:
    from gaitvid.cohort.staging.prediction import Driver, Prediction, StageEstimate
    from gaitvid.cohort.statistics.follow_up import FeatureHistory, FollowUp

_PLACES_DRAWN = 3
_HISTORIES_DRAWN, _HISTORIES_LISTED = 6, 25


def stage_summary(prediction: "Prediction") -> list[pdf.Flowable]:
    estimate = _own_estimate(prediction)
    headline = cohort.estimate_headline(prediction, estimate)
    if estimate.declined:
        return [pdf.notice(headline, [estimate.declined], "caution")]
    shares = ", ".join(
        f"{cohort.percent_text(share)} for {group}" for group, share in estimate.probabilities.items()
    )
    cautions = len(estimate.warnings) + len(prediction.warnings)
    line = f"Not ruled out: {', '.join(estimate.not_ruled_out)}. Probabilities: {shares}.\nNot a diagnosis"
    line += '; read the cautions under "Estimate in detail".' if cautions else "."
    return [pdf.notice(headline, [line], "caution" if prediction.simulated else "info")]


def stage_details(prediction: "Prediction") -> list[pdf.Flowable]:
    estimate = _own_estimate(prediction)
    if estimate.declined:
        return []
    table, groups = cohort.driver_table(estimate), len(prediction.groups)
    drawn = [driver for driver in (*estimate.drivers, *estimate.context) if driver.ranges][:_PLACES_DRAWN]
    note = (
        f"{table.note} In the charts they are a grey dot and bar, and the line across is this walk. "
        f"{cohort.not_ruled_out_text(prediction, estimate)} The probabilities take all groups as equally "
        "common."
    )
    shares = [3.2, 1.1, 1.8, *[min(2.2, 9 / groups)] * groups]
    return [
        *pdf.heading("Estimate in detail", room_mm=70),
        *([pdf.grid(list(map(_place_chart, drawn)), _PLACES_DRAWN)] if drawn else []),
        pdf.table(table.header, table.rows, shares, right=(1, *range(3, 3 + groups))),
        pdf.text(f"{note} {prediction.notice}", "small"),
        *pdf.bullets([*estimate.warnings, *prediction.warnings], "cell"),
    ]


def _place_chart(driver: "Driver") -> Chart:
    low, median, high = np.array(list(driver.ranges.values())).T
    places = np.arange(len(median), dtype=float)
    bands = [
        Band(at + np.array([-0.2, 0.2]), np.full(2, low[int(at)]), np.full(2, high[int(at)])) for at in places
    ]
    walk = Line(np.array([-0.5, len(places) - 0.5]), np.full(2, driver.value), width=1.3)
    # A chart's axis has no font for other scripts.
    ticks = [
        (at, name[:9] if name.isascii() else f"No. {at + 1:.0f}")
        for at, name in zip(places, driver.ranges, strict=True)
    ]
    lines = [Line(places, median, pdf.MUTED, width=0, dots=True), walk]
    return Chart(driver.title, lines, "", "", 95, bands, x_ticks=ticks)


def visits(follow_up: "FollowUp") -> list[pdf.Flowable]:
    histories = _chosen(follow_up)
    if len(follow_up.visits) < 2 or not histories:
        return []
    listed = [
        (f"No. {number}", f"{name}, {day}" if day and day not in name else name)
        for number, (name, day) in enumerate(zip(follow_up.visits, follow_up.dates, strict=True), 1)
    ]
    # Cadence says what the stride times do.
    drawn = [history for history in histories if not history.name.endswith("_stride_time_s")] or histories
    changes = cohort.history_table(histories)
    return [
        *pdf.heading("Follow-up", room_mm=60),
        pdf.facts(listed, 3),
        pdf.grid([_history_chart(history, _places(follow_up)) for history in drawn[:_HISTORIES_DRAWN]], 3),
        pdf.fitted_table(changes.header, changes.rows, right=range(1, 6)),
        pdf.text(
            f"A grey band is the first value ± the smallest detectable change. {follow_up.error_basis}",
            "small",
        ),
        *pdf.bullets(follow_up.warnings, "cell"),
    ]


def _own_estimate(prediction: "Prediction") -> "StageEstimate":
    if len(prediction.estimates) != 1:
        raise UsageError(
            f"A patient report takes one estimate, not {len(prediction.estimates)}. Predict one visit only."
        )
    return prediction.estimates[0]


def _chosen(follow_up: "FollowUp") -> "list[FeatureHistory]":
    """All of a short list; of a long one, the key parameters and then the chaos descriptors."""
    known = {
        name: history
        for name, history in follow_up.courses.items()
        if sum(value is not None for value in history.values) > 1
    }
    thesis = [name for name, spec in CATALOGUE.items() if spec.thesis and "_knee_differential" in name]
    preferred = [known[name] for name in (*KEY_FEATURES, *thesis) if name in known]
    return (preferred if preferred and len(known) > _HISTORIES_LISTED else list(known.values()))[
        :_HISTORIES_LISTED
    ]


def _places(follow_up: "FollowUp") -> Floats:
    """Days where every visit has its own date, so that slopes are true; otherwise the visits' order."""
    days = [date.fromisoformat(day[:10]).toordinal() for day in follow_up.dates if day]
    return np.array(
        days if len(set(days)) == len(follow_up.visits) else range(len(follow_up.visits)), dtype=float
    )


def _history_chart(history: "FeatureHistory", places: Floats) -> Chart:
    values = np.array(history.values, dtype=float)
    known = np.isfinite(values)
    first, error = np.full(len(places), values[known][0]), history.detectable_change
    bands = [] if error is None else [Band(places, first - error, first + error)]
    every = -(-len(places) // 10)
    ticks = [(float(place), str(number)) for number, place in enumerate(places, 1)][::every]
    spec = CATALOGUE.get(history.name)
    line = Line(places[known], values[known], dots=True)
    return Chart(
        spec.label if spec else history.name,
        [line],
        "Visit no.",
        spec.unit if spec else "",
        95,
        bands,
        x_ticks=ticks,
        y_range=axis_range(
            history.name, [*history.values, *(edge[0] for band in bands for edge in (band.low, band.high))]
        ),
    )
