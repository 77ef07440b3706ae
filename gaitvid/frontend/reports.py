"""The writers of cohort reports. They bring plotting, which no other job must wait for."""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.report.cohort.files import write_comparison
from gaitvid.report.cohort.report import write_cohort_report
