"""What the name of a column says about its content."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Literal

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.formats.tables.reader import column_key

Role = Literal["gait", "identifier", "clinical", "demographic", "recording", "other", "label", "text"]

_CODE = r"(_?(id|code|codigo|name|no|nr|num|number|index|idx))?"
# In order of preference: where a table has both `subject` and `id`, the second numbers the rows.
PERSON_NAMES = (
    r"(id_)?(participante?|subject|patient|person(a|ne)?|individual|paciente|sujeto|sujet|proband)" + _CODE,
    r"(pid|sid|subj|sub|pat|pt|ppt|mrn|patno|walker|volunteer|user|case)(_?(id|code))?",
    r"(id|code|codigo|identifier|name|nombre|nom|study_id|record_id)",
    r"(subj|sub|pat|pt)" + _CODE,
)
RECORDING_NAMES = r"(recording|record|file|video|clip)" + _CODE
VISIT_NAMES = r"(visit[ae]?|session|sesion|time_?point|wave)" + _CODE
DATE_NAMES = r"((visit|recording|session|exam)_)?(date|fecha|datum)(_of_visit)?"
MEDICATION_NAMES = r"(medication|meds?|levodopa|medicacion)(_(state|status))?|on_off"
GROUP_NAMES = r"group|grupo|gruppe|groupe|diagnosis|diagnostico|dx"
STAGE_NAMES = r"stage|estadio|stadium|stade|(hoehn_?(and_)?yahr|h_?y)(_stage)?"
_COUNTERS = (
    r"(trial|take|rep|repeat|repetition|replicate|run|pass|walk|window|segment|sample|row|fold|epoch)"
    + _CODE,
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
        rf"study|batch|year|month|time(stamp)?{_UNIT}|stale|simulated|{DATE_NAMES}"
    ),
}


@cache
def words(name: str) -> str:
    """`HoehnYahr`, `Height (m)` and `UPDRS3` as `hoehn_yahr`, `height_m` and `updrs_3`."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    split = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", "_", bare)
    return re.sub(r"[\W_]+", "_", split.casefold()).strip("_")


def first_named(columns: Sequence[str], *patterns: str) -> str | None:
    """The first column whose name fits the first pattern that any fits."""
    names = {column: words(column) for column in columns}
    fits = (column for pattern in patterns for column in columns if re.fullmatch(pattern, names[column]))
    return next(fits, None)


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


def feature_title(name: str) -> str:
    """The catalogue's label with its unit, or the column's own name."""
    spec = CATALOGUE.get(catalogue_name(name) or "")
    if spec is None:
        cohort_level = re.fullmatch(r"(\w+)_(renormalized|kl)_entropy", name)
        if cohort_level is None:
            return name
        kind = "Kullback-Leibler" if cohort_level[2] == "kl" else "renormalized"
        return f"{cohort_level[1].replace('_', ' ').capitalize()} {kind} entropy (nats)"
    return f"{spec.label} ({spec.unit})" if spec.unit else spec.label


def feature_unit(name: str) -> str:
    return CATALOGUE[known].unit if (known := catalogue_name(name)) else ""
