"""Write features.md from the feature catalogue: python docs/make_features.py"""

import re
from pathlib import Path

from gaitvid import CATALOGUE
from gaitvid.analysis.catalogue.spec import FeatureSpec

PAGE = Path(__file__).with_name("features.md")
INTRODUCTION = """# Features

Every column of `features.csv`, from the catalogue that the tables, the window and the reports read
(`gaitvid.CATALOGUE`). `{side}` is `left` or `right`, the person's own. An input gives the features of its
kind; one that its data cannot support is empty, and `result.json` holds the reason.

`python docs/make_features.py` writes this page.
"""


def row(spec: FeatureSpec) -> str | None:
    """A pair of sides is one row."""
    name, meaning = spec.name, spec.meaning
    side, _, rest = name.partition("_")
    if side in ("left", "right") and {f"left_{rest}", f"right_{rest}"} <= CATALOGUE.keys():
        if side == "right":
            return None
        name = f"{{side}}_{rest}"
        meaning = re.sub(r"\bright\b", "opposite", re.sub(r"\bleft (?!out)", "", meaning))
    return f"| `{name}` | {spec.unit} | {meaning} | {spec.needs} |"


def page() -> str:
    families: dict[str, list[str]] = {}
    for spec in CATALOGUE.values():
        if line := row(spec):
            families.setdefault(spec.family, []).append(line)
    header = "| Name | Unit | Meaning | Needs |\n| --- | --- | --- | --- |"
    sections = [f"## {family}\n\n{header}\n" + "\n".join(rows) + "\n" for family, rows in families.items()]
    return "\n".join([INTRODUCTION, *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
