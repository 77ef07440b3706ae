"""The files of `gaitvid analyze`."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from gaitvid.analysis.results import Analysis
from gaitvid.analysis.saved import Notes
from gaitvid.core.files import spare_inputs, to_json, write_text
from gaitvid.formats.tables.writer import write_csv
from gaitvid.report.result_json import result_content
from gaitvid.report.tables import angle_table, event_table, feature_table, stride_table
from gaitvid.report.targets import inputs_of

_TABLES = {"angles.csv": angle_table, "events.csv": event_table, "strides.csv": stride_table}
RESULT_FILE, REPORT_FILE = "result.json", "report.pdf"


def write_outputs(analysis: Analysis, folder: Path | str, notes: Notes | None = None) -> None:
    """Write angles.csv, events.csv, strides.csv, result.json and report.pdf, for any kind of input.

    Parameters
    ----------
    analysis : Analysis
    folder : path
        It is made if need be. Files of these names are replaced, unless one is an input.
    notes : Notes, optional
        The age and a comment for the report; by default those that the window saved for the file.

    Notes
    -----
    docs/outputs.md describes the columns and keys.

    Examples
    --------
    >>> import gaitvid, os, tempfile
    >>> analysis = gaitvid.analyze("sample_videos/simulated-short.simulated-angles.csv")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gaitvid.write_outputs(analysis, folder)
    ...     sorted(os.listdir(folder))
    ['angles.csv', 'events.csv', 'report.pdf', 'result.json', 'strides.csv']
    """
    from gaitvid.report.patient.report import write_patient_report

    report = spare_inputs(Path(folder) / REPORT_FILE, inputs_of(analysis))
    write_data_files(analysis, folder)
    write_patient_report(analysis, report, notes=notes)


def write_data_files(analysis: Analysis, folder: Path | str) -> None:
    """Write all but the PDF. If any of the files is an input, none is written."""
    inputs = inputs_of(analysis)
    targets = {name: spare_inputs(Path(folder) / name, inputs) for name in (*_TABLES, RESULT_FILE)}
    for name, table in _TABLES.items():
        write_csv(table(analysis), targets[name])
    # A file name in a legacy encoding reaches Python with lone surrogates, which UTF-8 cannot hold.
    write_text(targets[RESULT_FILE], to_json(result_content(analysis)).encode(errors="replace").decode())


def write_feature_table(
    features: Mapping[str, Mapping[str, float | str | None]], path: Path | str, inputs: Iterable[Path] = ()
) -> None:
    """Write features.csv from each recording's features, unless `path` is one of `inputs`."""
    write_csv(feature_table(features), spare_inputs(path, inputs))
