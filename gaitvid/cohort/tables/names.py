"""What the name of a column says about its content."""

import re
from dataclasses import replace
from typing import Literal

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.formats.tables.reader import column_key
from gaitvid.formats.tables.vocabulary import (
    CODE_SUFFIX,
    DATE_NAMES,
    PERSON_NAMES,
    RECORDING_NAMES,
    SITE_NAMES,
    VISIT_NAMES,
    words,
)

Role = Literal["gait", "identifier", "clinical", "demographic", "recording", "other", "label", "text"]

MEAN, DIFFERENCE = "mean_", "side_difference_"

_COUNTERS = (
    r"(trial|take|rep|repeat|repetition|replicate|run|pass|walk|window|segment|sample|row|fold|epoch)"
    + CODE_SUFFIX,
    r"(stride|step|cycle|frame)(_(id|no|nr|num|number|index|idx))?",
    r"(index|idx|no|nr|n|unnamed(_\d+)?|column_1|level_0|)|.*_id|id_.*",
)
_IDENTIFIER = re.compile("|".join((*PERSON_NAMES, RECORDING_NAMES, VISIT_NAMES, *_COUNTERS)))


def _anywhere(words: str) -> str:
    return rf"(.*_)?({words})(_.*)?"


# Words that are also part of gait measures (step height, stance duration) count only as the whole name.
_UNIT = r"(_(in_)?(m|cm|mm|in|meters?|metres?|kg|lbs?|s|sec|y|yrs?|years?|months?|days?))?"
_NAMED_ROLES: dict[Role, re.Pattern[str]] = {
    "clinical": re.compile(
        _anywhere(
            r"(mds)?updrs[a-z]*|hoehn[a-z]*|yahr|h_?(and_|n)?y|stage|stadium|stade|estadio|severity|"
            r"diagnos[a-z]*|dx|disease|moca|mmse|tua?g|timed_up|berg|bbs|(mini)?bestest|tinetti|n?fog_?q|"
            r"pdq|pigd|edss|sara|alsfrs[a-z]*|schwab|ledd?|levodopa|dose|medication|meds?|falls|fallers?|"
            r"np_?[1-4][a-z]*|nhy|years_since|onset|"
            r"clinical|group|grupo|gruppe|groupe|label|class"
        )
        + r"|target|outcome|status|(is|has)_(pd|patient|control|parkinsons?)|pd"
    ),
    "demographic": re.compile(
        _anywhere("age|edad|alter|idade|sex[eo]?|gender|genero|geschlecht|bmi|imc|birth[a-z]*|dob|education")
        + r"|((body|subject|patient)_)?(height|stature|weight|mass|leg_length|talla|altura|estatura|peso|"
        rf"taille|poids|grosse|gewicht){_UNIT}|male|female|handedness"
    ),
    "recording": re.compile(
        _anywhere(r"fps|frame_?rate|sampl(e|ing)_(rate|frequency)|angle_noise|camera|resolution|quality")
        + r"|(stride|step|pass|frame|sample|cycle)_count|(n|num|number_of)_?(strides|steps|passes|frames|"
        rf"samples|cycles)|strides|frames|(recording_)?duration{_UNIT}|noise_deg|rate_hz|site|cent(er|re)|"
        rf"study|batch|year|month|time(stamp)?{_UNIT}|stale|simulated|{DATE_NAMES}|{SITE_NAMES}|"
        r"verdict|usable|tracker|limited_by_tracking"
    ),
}


def is_identifier(column: str) -> bool:
    return catalogue_name(column) is None and _IDENTIFIER.fullmatch(words(column)) is not None


def role_from_name(column: str) -> Role | None:
    # Capitals part words in HoehnYahr, but not in MoCA.
    spellings = (words(column), words(column.casefold()))
    return next((role for role, known in _NAMED_ROLES.items() if any(map(known.fullmatch, spellings))), None)


def catalogue_name(column: str) -> str | None:
    """The feature that a column holds, also where a spreadsheet changed its letter case or spaces."""
    if column in CATALOGUE:
        return column
    return column_key(column) if column_key(column) in CATALOGUE else None


def sides_behind(name: str) -> tuple[str, ...]:
    """The left and right feature of which this is the mean or the difference; empty for any other."""
    base = next((name.removeprefix(start) for start in (MEAN, DIFFERENCE) if name.startswith(start)), None)
    return (f"left_{base}", f"right_{base}") if base else ()


def feature_spec(name: str) -> FeatureSpec | None:
    """The catalogue's entry, or one for a feature that a cohort derives; None for a user's own column."""
    if known := catalogue_name(name):
        return CATALOGUE[known]
    if (sides := sides_behind(name)) and (left := CATALOGUE.get(sides[0])):
        label = left.label.removeprefix("Left ")
        kind = "mean of the sides" if name.startswith(MEAN) else "difference between the sides"
        return replace(left, name=name, label=f"{label[0].upper()}{label[1:]}, {kind}")
    if entropy := re.fullmatch(r"(\w+)_(renormalized|kl)_entropy", name):
        kind = "Kullback-Leibler" if entropy[2] == "kl" else "renormalized"
        label = f"{entropy[1].replace('_', ' ').capitalize()} {kind} entropy"
        return FeatureSpec(name, label, "nats", "", "", "Spectrum")
    return None


def feature_label(name: str) -> str:
    return spec.label if (spec := feature_spec(name)) else name


def feature_unit(name: str) -> str:
    return spec.unit if (spec := feature_spec(name)) else ""


def feature_title(name: str) -> str:
    """The catalogue's label with its unit, or the column's own name."""
    return f"{feature_label(name)} ({unit})" if (unit := feature_unit(name)) else feature_label(name)
