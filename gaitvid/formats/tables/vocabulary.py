"""The headers by which studies and cohorts know a column: the person, the visit, the stage and so on.

Each pattern is matched against the whole of `words(header)`. Within a detail, the earlier is preferred.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from gaitvid.formats.tables.units import split_unit

CODE_SUFFIX = r"(_?(id|code|codigo|name|no|nr|num|number|index|idx))?"
_PERSON = r"(participante?|subject|patient|person(a|ne)?|individual|paciente|sujeto|sujet|proband)"
_AT_VISIT = r"(visit|recording|session|exam(ination)?|test|assessment)"

# Where a table has both `subject` and `id`, the second numbers the rows.
PERSON_NAMES = (
    rf"(id_)?{_PERSON}{CODE_SUFFIX}",
    r"(pid|sid|subj|sub|pat|pt|ppt|mrn|patno|walker|volunteer|user|case)(_?(id|code))?",
    r"(id|code|codigo|identifier|name|nombre|nom|study_?id|record_?id)",
    rf"(subj|sub|pat|pt){CODE_SUFFIX}",
)
RECORDING_NAMES = rf"(?!record_?id$)(recording|record|file|video|clip|video_?file){CODE_SUFFIX}|files|path"
VISIT_NAMES = rf"(visit[ae]?|session|sesion|time_?point|wave){CODE_SUFFIX}|(redcap_)?event_?(name|id)"
DATE_NAMES = rf"({_AT_VISIT}_?)?(date|fecha|datum)(_?of_?{_AT_VISIT})?"
MEDICATION_NAMES = r"(medications?|meds?|levodopa|medicacion)(_?(state|status))?|on_?off|pdstate"
GROUP_NAMES = r"group|grupo|gruppe|groupe|diagnosis|diagnostico|dx"
STAGE_NAMES = (
    r"stage|estadio|stadium|stade|nhy|((modified|mod|m)_?)?(hoehn_?(and_?)?yahr|h_?(and_?)?y)"
    r"(_?(stage|score|scale))?"
)
SITE_NAMES = rf"(study_?)?(site|cent(er|re)|hospital|clinic){CODE_SUFFIX}|redcap_data_access_group"
UPDRS_TOTAL_NAMES = r"(total_?)?(mds_?)?updrs(_?(total|score))*"
UPDRS_MOTOR_NAMES = r"(mds_?)?updrs_?(part_?)?(iii|3|motor)(_?(motor|total|score))*|np_?3_?tot"

DETAILS: dict[str, tuple[str, ...]] = {
    "participant": PERSON_NAMES,
    "visit": (VISIT_NAMES,),
    "date": (DATE_NAMES,),
    "age": (rf"(age|edad|alter|idade)(_?at_?{_AT_VISIT})?(_in)?",),
    "birth_date": (r"dob|d_o_b|born|birth_?(date|day)|date_?of_?birth|fecha_de_nacimiento|geburtsdatum",),
    "sex": (r"sex[eo]?|gender|genero|geschlecht",),
    "height_m": (
        r"((body|subject|patient)_?)?(height|ht|stature|talla|altura|estatura|taille|grosse)(_in)?",
    ),
    "group": (GROUP_NAMES, "cohort"),
    "stage": (STAGE_NAMES,),
    "updrs": (UPDRS_TOTAL_NAMES, UPDRS_MOTOR_NAMES),
    "medication": (MEDICATION_NAMES,),
    "site": (SITE_NAMES,),
    "file": (RECORDING_NAMES,),
}

# "Sex (M/F)" is still the sex, but "Age (at onset)" is not the age.
_NOTE = re.compile(r"\(.*?\)|\[.*?\]")
_NOTE_COUNTS = ("updrs", "age", "date")
_DATE_FORM = re.compile(r"[(\[][dmy\W]+[)\]]", re.I)


@cache
def words(name: str) -> str:
    """`HoehnYahr`, `Height (m)` and `UPDRS3` as `hoehn_yahr`, `height_m` and `updrs_3`."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    split = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=\d)", "_", bare)
    return re.sub(r"[\W_]+", "_", split.casefold()).strip("_")


def first_named(columns: Sequence[str], *patterns: str) -> str | None:
    """The first column whose name fits the first pattern that any fits."""
    return next(iter(all_named(columns, *patterns)), None)


def all_named(columns: Sequence[str], *patterns: str) -> list[str]:
    """The columns whose name, without its unit or a note in brackets, fits a pattern; the best first."""
    fits = (
        column
        for pattern in patterns
        for column in columns
        if any(re.fullmatch(pattern, spelling) for spelling in _spellings(column))
    )
    return list(dict.fromkeys(fits))


@cache
def _spellings(column: str) -> frozenset[str]:
    name = _DATE_FORM.sub("", column)
    bare, unit = split_unit(name)
    # In "Height (ft)" the unit says how it was measured; in "step_count" it is part of the name.
    if unit and (name.rstrip().endswith((")", "]")) or unit in ("m", "cm", "mm", "in", "ft", "years")):
        name = bare
    elif not any(word in name.casefold().split("(")[0] for word in _NOTE_COUNTS) or "stage" in name.lower():
        name = _NOTE.sub("", name)
    # Capitals part words in HoehnYahr, but not in DoB.
    return frozenset((words(name), words(name.casefold())))
