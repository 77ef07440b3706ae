"""The analysis of inputs that hold no walk: foot forces, stride intervals, sway, and a single cycle."""

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.complexity.result import ComplexityResult
from gaitvid.analysis.records.cycle import measure_cycle
from gaitvid.analysis.records.force import measure_force
from gaitvid.analysis.records.result import RecordResult
from gaitvid.analysis.records.strides import measure_stride_record
from gaitvid.analysis.records.sway import measure_sway
from gaitvid.analysis.results import Analysis, Quality, Recording, Remark
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import InputError
from gaitvid.core.records import AngleRecord, ForceRecord, PressureRecord, StrideRecord
from gaitvid.repair.edits import Edits


def analyze_record(recording: Recording, settings: Settings) -> Analysis:
    """Every feature that a force, stride-interval or centre-of-pressure record supports."""
    found = _measure(recording, settings)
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


def _measure(recording: Recording, settings: Settings) -> RecordResult:
    source, name = recording.source, str(recording.path or recording.name)
    if isinstance(source, AngleRecord):
        values, remark = measure_cycle(source)
        return RecordResult(values, ComplexityResult(), [remark])
    if isinstance(source, ForceRecord):
        return measure_force(source, name, settings)
    if isinstance(source, StrideRecord):
        return measure_stride_record(source, name, settings)
    if isinstance(source, PressureRecord):
        return measure_sway(source, name, settings.complexity)
    raise InputError(
        f"{name} is not a force, stride-interval or centre-of-pressure record. Use gaitvid.analyze."
    )
