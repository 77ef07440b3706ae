"""The patient report's reference values, from the healthy controls of PhysioNet's gaitpdb.

Run as `python validation/reference_values.py DATA/gaitpdb`.
"""

import argparse
from pathlib import Path

import pandas as pd

from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.records.analyze import analyze_record
from gaitvid.analysis.settings import Settings

_OF_EACH_SIDE = ("stride_time_s", "stride_time_cv_percent", "stance_percent", "double_support_percent")
_OF_BOTH = ("cadence_steps_per_min", "step_time_asymmetry_percent")


def control_row(path: Path, person: pd.Series) -> dict[str, float]:
    """One control's usual walk. Speed is the data set's own, and stride length follows from it."""
    settings = Settings()
    features = pd.Series(analyze_record(load_recording(path, settings), settings).features, dtype=float)
    row = {name: features[[f"left_{name}", f"right_{name}"]].mean() for name in _OF_EACH_SIDE}
    row |= {name: features[name] for name in _OF_BOTH}
    row |= {"speed_m_per_s": person["Speed_01"], "stride_length_m": person["Speed_01"] * row["stride_time_s"]}
    return row | {"age": person["Age"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    people = pd.read_csv(
        folder / "demographics.txt", sep="\t", usecols=["ID", "Age", "Speed_01"], index_col=False
    ).set_index("ID")
    paths = sorted(folder.glob("??Co??_01.txt"))
    rows = pd.DataFrame([control_row(path, people.loc[path.stem[:6]]) for path in paths])
    print(rows.describe(percentiles=[0.05, 0.5, 0.95]).T.round(2).to_string())


if __name__ == "__main__":
    main()
