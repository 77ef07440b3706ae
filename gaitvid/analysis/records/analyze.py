"""The analysis of inputs that hold no body: foot forces, stride intervals and the centre of pressure."""

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.records.findings import RecordFindings
from gaitvid.analysis.records.force import force_findings
from gaitvid.analysis.records.strides import stride_record_findings
from gaitvid.analysis.records.sway import sway_findings
from gaitvid.analysis.results import Analysis, Quality, Recording, Remark
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.records import ForceRecord, PressureRecord, StrideRecord
from gaitvid.repair.edits import Edits


def analyze_record(recording: Recording, settings: Settings) -> Analysis:
    """Every feature that a force, stride-interval or centre-of-pressure record supports."""
    found = _findings(recording, settings)
    values = found.values | found.complexity.values
    place = {name: index for index, name in enumerate(CATALOGUE)}
    notes = tuple(Remark("input", warning, "good") for warning in recording.source.warnings)
    return Analysis(
        name=recording.name,
        recordings=(recording,),
        settings=settings,
        edits=Edits(),
        values={name: values[name] for name in sorted(values, key=lambda name: place.get(name, -1))},
        quality=Quality((*found.remarks, *notes), found.figures),
        walk=found.walk,
        complexity=found.complexity,
    )


def _findings(recording: Recording, settings: Settings) -> RecordFindings:
    source, name = recording.source, str(recording.path or recording.name)
    if isinstance(source, ForceRecord):
        return force_findings(source, name, settings)
    if isinstance(source, StrideRecord):
        return stride_record_findings(source, name, settings)
    if isinstance(source, PressureRecord):
        return sway_findings(source, name, settings.complexity)
    raise InputError(
        f"{name} is not a force, stride-interval or centre-of-pressure record. Use gaitvid.analyze."
    )
