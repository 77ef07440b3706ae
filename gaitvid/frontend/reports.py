"""Reports and comparisons. They bring statistics and plotting, which a correction must not wait for."""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.report.cohort.files import write_comparison, write_statistics
from gaitvid.report.cohort.report import write_cohort_report
from gaitvid.report.doctor import diagnose
from gaitvid.report.overlay.stills import own_footage, stride_stills
from gaitvid.report.side_by_side import SideBySide, Walked, side_by_side, visits_side_by_side
