"""What the reruns of the papers share: reading the public records, and comparing two groups."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import mannwhitneyu

from gaitvid.analysis.records.analyze import analyze_record
from gaitvid.analysis.results import Analysis, Recording
from gaitvid.analysis.settings import Settings
from gaitvid.formats.inputs import read_input


def data_folder(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds gaitpdb, gaitndd, gaitdb and balance")
    return parser.parse_args().data


def analysed(folder: Path, pattern: str, settings: Settings | None = None) -> dict[str, Analysis]:
    """The product's analysis of each matching file, by its stem."""
    settings, analyses = settings or Settings(), {}
    for path in sorted(folder.glob(pattern)):
        source = read_input(path, settings.imports)
        if source is None:
            raise SystemExit(f"{path} is not a record.")
        analyses[path.stem] = analyze_record(Recording(path.stem, source, "", path), settings)
    if not analyses:
        raise SystemExit(f"{folder} has no file like {pattern}.")
    return analyses


def feature_table(analyses: dict[str, Analysis]) -> pd.DataFrame:
    return pd.DataFrame({name: analysis.features for name, analysis in analyses.items()}, dtype=float).T


def force_demographics(data: Path) -> pd.DataFrame:
    """Age and stage of the people in gaitpdb, by the stem of their record."""
    people = pd.read_csv(
        data / "gaitpdb" / "demographics.txt", sep="\t", usecols=["ID", "Age", "HoehnYahr"]
    ).dropna(subset="ID")
    return people.set_index(people["ID"] + "_01")


def mean_sd(values: ArrayLike, decimals: int = 2) -> str:
    known = pd.Series(values).dropna()
    return f"{known.mean():.{decimals}f} ({known.std():.{decimals}f})"


def contrast(controls: pd.Series, patients: pd.Series, decimals: int = 2) -> str:
    """Mean (SD) of each group, their sizes, and the two-sided Mann-Whitney p."""
    controls, patients = controls.dropna(), patients.dropna()
    p = mannwhitneyu(controls, patients).pvalue if len(controls) and len(patients) else np.nan
    means = f"control {mean_sd(controls, decimals)}, Parkinson's {mean_sd(patients, decimals)}"
    return f"{means}, n {len(controls)} and {len(patients)}, p {p:.2g}"
