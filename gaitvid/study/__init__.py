"""A lab's participants, visits and recordings in one folder, from the sheet and the videos to a table.

Examples
--------
A simulated series of stride times stands in for a video here.

>>> import tempfile, pathlib, numpy
>>> from gaitvid.study import Study, add_files, import_sheet, run_batch
>>> with tempfile.TemporaryDirectory() as name:
...     folder = pathlib.Path(name)
...     _ = (folder / "people.csv").write_text("ID,H&Y,Height (cm)\\nP01,2,172\\n")
...     strides = numpy.resize([1.18, 1.21, 1.19, 1.22], 40)
...     numpy.savetxt(folder / "P01_walk.txt", numpy.column_stack([strides.cumsum(), strides]), "%.2f")
...     study = Study.create(folder / "lab")
...     imported = import_sheet(study, folder / "people.csv")
...     added = add_files(study, [folder / "P01_walk.txt"])
...     done = run_batch(study, workers=0)
...     table = study.feature_table()
>>> table[["participant", "stage", "stride_time_s"]].round(1).values.tolist()
[['P01', 2.0, 1.2]]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitvid.formats.tables.codes import fold as fold
    from gaitvid.study.cohorts import cohort_with_visits as cohort_with_visits
    from gaitvid.study.cohorts import keep_model as keep_model
    from gaitvid.study.cohorts import kept_model as kept_model
    from gaitvid.study.cohorts import open_cohort as open_cohort
    from gaitvid.study.demo import build_demo_study as build_demo_study
    from gaitvid.study.export import export_study
    from gaitvid.study.intake.files import AddReport as AddReport
    from gaitvid.study.intake.files import RelinkReport as RelinkReport
    from gaitvid.study.intake.files import add_files, relink
    from gaitvid.study.intake.files import assign_all as assign_all
    from gaitvid.study.intake.files import missing_files as missing_files
    from gaitvid.study.intake.sheet import SheetChoices as SheetChoices
    from gaitvid.study.intake.sheet import SheetPreview as SheetPreview
    from gaitvid.study.intake.sheet import import_sheet
    from gaitvid.study.intake.sheet import preview_sheet as preview_sheet
    from gaitvid.study.intake.sheet_writer import SheetReport as SheetReport
    from gaitvid.study.patient import PatientResult as PatientResult
    from gaitvid.study.patient import patient_result as patient_result
    from gaitvid.study.processing.batch import BatchReport as BatchReport
    from gaitvid.study.processing.batch import BatchState as BatchState
    from gaitvid.study.processing.batch import run_batch
    from gaitvid.study.processing.retracking import to_track_again as to_track_again
    from gaitvid.study.processing.retracking import tracked_by_another as tracked_by_another
    from gaitvid.study.processing.tasks import analyze_visit
    from gaitvid.study.processing.tasks import open_recording as open_recording
    from gaitvid.study.processing.tasks import pooled_ids as pooled_ids
    from gaitvid.study.sharing import ShareReport as ShareReport
    from gaitvid.study.sharing import share_study
    from gaitvid.study.storage.recordings import without_height as without_height
    from gaitvid.study.storage.rows import Clip as Clip
    from gaitvid.study.storage.rows import Label as Label
    from gaitvid.study.storage.rows import Participant as Participant
    from gaitvid.study.storage.rows import Visit as Visit
    from gaitvid.study.storage.tables import comparable as comparable
    from gaitvid.study.storage.tables import counted as counted
    from gaitvid.study.storage.tables import label_text as label_text
    from gaitvid.study.storage.tables import other_heights as other_heights
    from gaitvid.study.storage.tables import some_of as some_of
    from gaitvid.study.storage.tables import visit_details as visit_details
    from gaitvid.study.study import MODEL_FILE as MODEL_FILE
    from gaitvid.study.study import Study
    from gaitvid.study.study import is_study as is_study
    from gaitvid.study.upkeep import Withdrawal as Withdrawal
    from gaitvid.study.upkeep import check_study, withdraw
    from gaitvid.study.upkeep import delete_orphans as delete_orphans
    from gaitvid.study.upkeep import orphans as orphans

__all__ = [
    "Study",
    "add_files",
    "analyze_visit",
    "check_study",
    "export_study",
    "import_sheet",
    "relink",
    "run_batch",
    "share_study",
    "withdraw",
]

# Names outside `__all__` serve gaitvid's own command line and window, and may change.
_HOMES = {
    "gaitvid.formats.tables.codes": "fold",
    ".cohorts": "cohort_with_visits keep_model kept_model open_cohort",
    ".demo": "build_demo_study",
    ".export": "export_study",
    ".intake.files": "add_files relink AddReport RelinkReport missing_files assign_all",
    ".intake.sheet": "import_sheet SheetChoices SheetPreview preview_sheet",
    ".intake.sheet_writer": "SheetReport",
    ".patient": "PatientResult patient_result",
    ".processing.batch": "run_batch BatchReport BatchState",
    ".processing.retracking": "tracked_by_another to_track_again",
    ".processing.tasks": "analyze_visit open_recording pooled_ids",
    ".sharing": "share_study ShareReport",
    ".storage.recordings": "without_height",
    ".storage.rows": "Clip Label Participant Visit",
    ".storage.tables": "comparable counted label_text some_of visit_details other_heights",
    ".study": "Study MODEL_FILE is_study",
    ".upkeep": "check_study withdraw Withdrawal delete_orphans orphans",
}


def __getattr__(name: str) -> Any:
    """Each part loads at first use, so that the command line and the window start fast."""
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(home, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
