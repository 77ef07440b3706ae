"""Stage, UPDRS and ON against OFF, from one marker-based stride a side of 22 people with Parkinson's.

python validation/staging_cycles.py DATA/parkinson-cycles

The strides are normalised in time, so they give ranges and extremes of the angles, and nothing else.
"""

import argparse
from pathlib import Path

import pandas as pd

from gaitvid import cohort
from gaitvid.cohort.wording.text import TextTable

SIDES = {"L": "left", "R": "right"}
JOINTS = {"HipAngles": "hip", "KneeAngles": "knee", "AnkleAngles": "ankle"}
RATINGS = {"stage": "Hoehn & Yahr", "updrs": "UPDRS-III"}


def feature_table(data: Path) -> pd.DataFrame:
    people = pd.read_csv(data / "participants.csv", index_col="ID", na_values="-").rename(columns=str.strip)
    rows = []
    for session, curves in pd.read_csv(data / "cycles.csv", index_col=[0, 1, 2]).groupby(level=0):
        code, _, state = str(session).partition("_")
        row = {"participant": code, "group": "PD" if state else "control", "medication": state or None}
        if state:
            person = people.loc[code]
            row |= {name: person[f"{state.upper()} - {rating}"] for name, rating in RATINGS.items()}
            row |= {"age": person["Age"], "sex": person["Gender"], "height_m": person["Height (cm)"] / 100}
        for (_, side, angle), curve in curves.iterrows():
            if angle in JOINTS:
                extremes = {"rom": curve.max() - curve.min(), "max": curve.max(), "min": curve.min()}
                row |= {
                    f"{SIDES[side]}_{JOINTS[angle]}_{kind}_deg": value for kind, value in extremes.items()
                }
        rows.append(row)
    return pd.DataFrame(rows)


def show(title: str, answer: list[str], table: TextTable) -> None:
    print(f"\n{title}", *answer, *(" | ".join(cells) for cells in (table.header, *table.rows[:6])), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    table = feature_table(parser.parse_args().data)
    table["grade"] = table["stage"].map(lambda stage: "early" if stage <= 2 else "late", na_action="ignore")
    off = cohort.Selection(where="medication=off")
    evaluations = {
        "Parkinson's (off) against control": ("group", cohort.Selection(where="medication!=on")),
        "Stage 1 or 2 against 3 or 4, off": ("grade", off),
        "Stage 1 or 2 against 3 or 4, on": ("grade", cohort.Selection(where="medication=on")),
        "On against off": ("medication", cohort.Selection(where="group=PD")),
    }
    for title, (label, selection) in evaluations.items():
        found = cohort.evaluate(table, label, selection=selection)
        show(f"{title}: {found.groups}, {found.steps}", [], cohort.score_table(found))
    accounts = (
        cohort.comparison_account(
            cohort.compare(table, "medication", selection=cohort.Selection(where="group=PD"))
        ),
        cohort.comparison_account(cohort.compare(table, "grade", selection=off)),
        cohort.statistics_account(cohort.correlate(table, "updrs", selection=off)),
    )
    for account in accounts:
        show(account.title, account.answer, account.tables[0])


if __name__ == "__main__":
    main()
