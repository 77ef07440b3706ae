"""Rerun Yang et al.: factorial moments and DFA of stride times in health and in Parkinson's disease."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.analysis.catalogue.complexity import DFA_NAMES, MOMENT_ORDERS
from gaitvid.analysis.complexity.strides import usual_durations
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Floats
from gaitvid.dynamics.complexity.scaling import dfa, factorial_moment_slope
from validation.paper_records import analysed, contrast, data_folder, feature_table, mean_sd

MOMENTS = [f"moment{q}_{key}" for q in MOMENT_ORDERS for key in ("slope", "r2")]
EQUAL_LENGTH = 190
REPEATS = 200


def compare(title: str, table: pd.DataFrame, signal: str, keys: list[str]) -> None:
    ill = table.index.str.startswith("p") | table.index.str.contains("Pt")
    for key in keys:
        values = table[f"{signal}_{key}"]
        print(f"{title}, {key}: {contrast(values[~ill], values[ill])}")


def groups(data: Path) -> None:
    for form in ("unbiased", "printed", "per_bin"):
        table = feature_table(
            analysed(data / "gaitdb", "*-si.txt", Settings().changed("complexity", moment_form=form))
        )
        compare(f"gaitdb, {form}", table, "stride_time", MOMENTS)
    compare("gaitdb", table, "stride_time", list(DFA_NAMES.values()))
    table = feature_table(analysed(data / "gaitndd", "[cp]*.ts"))
    compare("gaitndd", table, "left_stride_time", [*MOMENTS, *DFA_NAMES.values()])
    compare(
        "gaitpdb, Ga",
        feature_table(analysed(data / "gaitpdb", "Ga*_01.txt")),
        "left_stride_time",
        ["dfa_alpha"],
    )


def controls_of_the_claim(folder: Path) -> None:
    """Does the difference survive equal lengths, and does it need the order of the strides at all?"""

    def fit(series: Floats) -> float:
        return float(factorial_moment_slope(series).parameters["r_squared"])

    random, rows = np.random.default_rng(0), {}
    for path in sorted(folder.glob("*-si.txt")):
        recorded = np.loadtxt(path)[:, 1]
        series = recorded[usual_durations(recorded, Settings().complexity.turn_outlier_sd)]
        rows[path.stem] = {
            "r2_equal_length": fit(series[:EQUAL_LENGTH]),
            "r2_shuffled": fit(random.permutation(series)),
        }
    compare("gaitdb, q = 2", pd.DataFrame(rows).T, "r2", ["equal_length", "shuffled"])


def white_noise() -> None:
    random = np.random.default_rng(0)
    for length in (64, 128, 256, 1024):
        noise = random.normal(size=(REPEATS, length))
        alphas = [
            np.array([dfa(series, order).value for series in noise], dtype=float) for order in DFA_NAMES
        ]
        print(f"White noise, {length} values: DFA of order 1 to 4 {[mean_sd(alpha) for alpha in alphas]}")


def rounding() -> None:
    noise = np.random.default_rng(0).normal(size=(20, 250))
    for sd_s in (0.02, 0.04):
        slopes = np.array([factorial_moment_slope(np.round(series * sd_s * 300)).value for series in noise])
        print(f"White noise of SD {sd_s} s, rounded to 1/300 s: slope at q = 2 {mean_sd(slopes)}")


if __name__ == "__main__":
    folder = data_folder(__doc__)
    groups(folder)
    controls_of_the_claim(folder / "gaitdb")
    white_noise()
    rounding()
