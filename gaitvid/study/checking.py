"""Whether a study is whole, as after a copy or a power cut."""

from gaitvid.core.errors import InputError
from gaitvid.core.types import Progress, no_progress
from gaitvid.study import sources
from gaitvid.study.study import Study


def check_study(study: Study, progress: Progress = no_progress) -> list[str]:
    """A sentence for each damaged part: the database, and each recording's landmarks and corrections."""
    with study.database.reading() as connection:
        sound = connection.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        if not sound or connection.execute("PRAGMA foreign_key_check").fetchone():
            return [f"{study.database.path} is damaged. Restore the folder from a backup."]
        rows = connection.execute("SELECT id, name, landmarks FROM recordings ORDER BY name").fetchall()
    problems = []
    for index, (recording_id, name, landmarks) in enumerate(rows):
        progress("Checking", index / len(rows))
        if landmarks and sources.fetch(study.folder, landmarks) is None:
            problems.append(str(sources.LandmarksLostError(recording_id, name)))
        try:
            study.edits(recording_id)
        except InputError as error:
            problems.append(str(error))
    return problems
