"""The slow work. It takes seconds to import, so only workers and the functions that they run do."""

# ruff: noqa: F401
# mypy: implicit-reexport

from gaitvid.analysis.pipeline import analyze_recording, follow_person
from gaitvid.analysis.single_file import open_file, with_notices
from gaitvid.formats.tables.writer import write_csv, write_workbook
from gaitvid.pose.added_networks import add_network
from gaitvid.simulate.samples import demo_sample
