"""The `gaitvid study` commands that change single entries."""

from pathlib import Path
from typing import Annotated, Any

import typer

from gaitvid.cli import options
from gaitvid.cli import study_options as shared
from gaitvid.cli.console import progress_bar, tell
from gaitvid.core.errors import UsageError


def assign(
    folder: shared.Folder,
    recordings: Annotated[
        list[str] | None, typer.Argument(metavar="[RECORDING...]", help="Default: all without a participant.")
    ] = None,
    participant: shared.ParticipantOption = None,
    visit: shared.VisitOption = None,
    pattern: shared.PatternOption = None,
    nobody: Annotated[bool, typer.Option("--nobody", help="Take them from their participant.")] = False,
    dry_run: shared.DryRun = False,
) -> None:
    """Give recordings to a participant and visit, by name or by a pattern."""
    from gaitvid.cli.study_text import say, show_matches
    from gaitvid.study import some_of
    from gaitvid.study.intake import files

    ways = bool(participant) + bool(pattern) + nobody
    if ways > 1 or (visit and nobody) or ((participant or nobody) and not recordings):
        raise UsageError("Name recordings and --participant (or --nobody), or give a --pattern.")
    study = shared.open_study(folder)
    ids = [clip.id for clip in shared.find_recordings(study, recordings)] if recordings else None
    before = {state.id for state in study.visits()}
    if participant or nobody:
        matches = files.assign_all(study, ids or (), participant, visit, dry_run)
    else:
        matches = files.match_unassigned(study, pattern, dry_run, ids, visit)
    if new := [state.title for state in study.visits() if state.participant and state.id not in before]:
        say(f"New: {some_of(new)}. `gaitvid study undo` takes this back.")
    say(*["Every recording has a participant."] * (not matches), *["Nothing is changed."] * dry_run)
    show_matches(matches, dry_run)


def set_details(
    folder: shared.Folder,
    code: shared.Code,
    values: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME=VALUE...",
            help="code, age, birth_date, sex, height; name, date, group, stage, updrs, medication, "
            "report_comment; or a column of yours. An empty value clears it.",
        ),
    ],
    visit: shared.VisitOption = None,
    new: Annotated[bool, typer.Option("--new", help="Make the participant, visit or column if new.")] = False,
) -> None:
    """Set details of a participant, or of one of their visits."""
    from gaitvid.cli.study_text import say
    from gaitvid.formats.tables.codes import fold
    from gaitvid.study import other_heights
    from gaitvid.study.storage import people

    study, typed = shared.open_study(folder), shared.pairs(values, "stage=2.5")
    # "comment" alone may be a column of the user's.
    named = {name: name for name in (*people.VISIT_FIELDS, *people.PARTICIPANT_FIELDS) if name != "comment"}
    named |= {"height": "height_m", "report_comment": "comment"}
    fields = {named[name.lower()]: value for name, value in typed.items() if name.lower() in named}
    labels = {name: value for name, value in typed.items() if name.lower() not in named}
    of_visit = {name: value for name, value in fields.items() if name in people.VISIT_FIELDS}
    of_person = {name: value for name, value in fields.items() if name in people.PARTICIPANT_FIELDS}
    for name in ("age", "height_m"):
        (of_visit if visit is None else of_person).pop(name, None)
    with study.undoable() as step, study.database.writing() as connection:
        if not new:
            shared.find_visits(study, code, visit)
            known = set(map(fold, study.label_names()))
            if unknown := [name for name in labels if fold(name) not in known]:
                raise UsageError(
                    f"The study has no column {unknown[0]}. Check the name, or add --new to make it."
                )
        person = people.find_participant(connection, code) or study.add_participant(code)
        if new or of_visit or labels:
            visit_id = people.ensure_visit(connection, code, visit)
            study.update_visit(visit_id, **of_visit)
            study.set_labels(visit_id, labels)
        study.update_participant(person, **of_person)
    say(f"Saved. {step.title}." if step.title else "Saved. Nothing has changed.")
    if "height_m" in of_person:
        (participant,) = (found for found in study.participants() if found.id == person)
        say(*filter(None, [other_heights(participant, shared.find_visits(study, participant.code, None))]))


def undo(folder: shared.Folder) -> None:
    """Take back the latest change of details, assignment or sheet import, also one made in the window."""
    from gaitvid.cli.study_text import say

    say(f"Undone: {shared.open_study(folder).undo()}.")


def redo(folder: shared.Folder) -> None:
    """Make the change again that `undo` took back."""
    from gaitvid.cli.study_text import say

    say(f"Done again: {shared.open_study(folder).redo()}.")


def recording(
    folder: shared.Folder,
    recordings: shared.Recordings,
    include: Annotated[
        bool | None, typer.Option("--include/--exclude", help="Whether they count for their visit.")
    ] = None,
    edits: Annotated[
        Path | None, typer.Option("--edits", metavar="FILE.json", help="Replace the corrections with these.")
    ] = None,
    start: options.Start = None,
    end: options.End = None,
    rotate: options.Rotate = None,
    capture_fps: options.CaptureFps = None,
    reset_video: Annotated[
        bool, typer.Option("--reset-video", help="Clear their video settings first.")
    ] = False,
    drop_edits: Annotated[
        bool,
        typer.Option("--drop-edits", help="Let go of corrections that no longer fit the video settings."),
    ] = False,
) -> None:
    """Show recordings, or change their video settings, their corrections, or whether they count."""
    from gaitvid.cli.study_text import say
    from gaitvid.repair.edits import load_edits
    from gaitvid.study.storage.status import PER_RECORDING

    study = shared.open_study(folder)
    video = dict.fromkeys(PER_RECORDING if reset_video else ())
    video |= shared.given(start_s=start, end_s=end, rotate_deg=rotate, capture_fps=capture_fps)
    ids = [clip.id for clip in shared.find_recordings(study, recordings)]
    changing = bool(video or edits or include is not None)
    with study.database.writing() if changing else study.database.reading():
        for recording_id in ids:
            if video:
                study.set_video(recording_id, drop_edits=drop_edits, **video)
            if edits:
                study.save_edits(recording_id, load_edits(edits))
        if include is not None:
            with study.undoable():
                for recording_id in ids:
                    study.set_included(recording_id, include)
    for clip in map(study.recording, ids):
        owner = f"{clip.participant}, visit {clip.visit}" if clip.participant else "no participant"
        say(f"{clip.name} (id:{clip.id}): {owner}; {clip.status}. {clip.message}".strip())
        say(f"  File: {study.locate(clip.id) or (f'{clip.path} (not found)' if clip.path else 'none')}")
        say(f"  Video: {', '.join(f'{name}={value:g}' for name, value in clip.video.items()) or 'as it is'}")
        say(f"  Corrections: {', '.join(study.edits(clip.id).model_dump(exclude_defaults=True)) or 'none'}")


def remove(
    folder: shared.Folder,
    recordings: Annotated[list[str] | None, typer.Argument(metavar="[RECORDING...]")] = None,
    participant: Annotated[
        str | None, typer.Option("--participant", metavar="CODE", help="Remove this participant.")
    ] = None,
    visit: Annotated[
        str | None, typer.Option("--visit", metavar="NAME", help="Only this visit of theirs.")
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Go ahead; without it, nothing is removed.")] = False,
) -> None:
    """Delete recordings, a visit or a participant, with their corrections and results. Your files stay."""
    from gaitvid.cli.study_text import say
    from gaitvid.study.storage.tables import counted

    if bool(recordings) == bool(participant) or (visit and not participant):
        raise UsageError("Name either recordings or --participant, the latter with or without --visit.")
    study = shared.open_study(folder)
    visits = shared.find_visits(study, participant, visit) if participant else []
    whole = [shared.find_participant(study, participant).id] if participant and visit is None else []
    clips = {clip.id for clip in shared.find_recordings(study, recordings or ())}
    clips.update(recording_id for state in visits for recording_id in state.recording_ids)
    parts = {"participant": len(whole), "visit": len(visits), "recording": len(clips)}
    what = ", ".join(counted(number, noun) for noun, number in parts.items() if number)
    if not yes:
        raise UsageError(
            f"This deletes {what}, with corrections and results, for good. Add --yes to go ahead."
        )
    study.remove(participants=whole, visits=[state.id for state in visits], clips=clips)
    say(f"Removed {what}.")


def withdraw(
    folder: shared.Folder,
    code: shared.Code,
    yes: Annotated[bool, typer.Option("--yes", help="Go ahead; without it, nothing is erased.")] = False,
) -> None:
    """Erase someone who has withdrawn consent, also from backups and the cache, and keep their files out."""
    from gaitvid import study as studies
    from gaitvid.cli.study_text import say

    found = studies.withdraw(shared.open_study(folder), code, dry_run=not yes)
    what = f"{studies.counted(found.visits, 'visit')} and {studies.counted(found.recordings, 'recording')}"
    say(f"{'Erased' if yes else 'This erases'} {code}, with {what}.", *found.notes)
    say("Exports, reports and copies of the study that you made are yours to delete or edit.")
    if found.own_files:
        say("So are these:", *(f"  {path}" for path in found.own_files))
    if not yes:
        raise UsageError("Nothing is erased yet, and it cannot be undone. Add --yes to go ahead.")


def relink(
    folder: shared.Folder,
    places: Annotated[list[Path], typer.Argument(metavar="FOLDER_OR_FILE...", help="Where to look.")],
) -> None:
    """Find moved or renamed files again, by their content."""
    from gaitvid.cli.study_text import say
    from gaitvid.study.intake import files as relinking
    from gaitvid.study.storage.tables import counted, some_of

    with progress_bar("Relinking") as progress:
        report = relinking.relink(shared.open_study(folder), places, progress)
    say(f"Found {counted(len(report.found), 'recording')}.")
    if report.missing:
        tell(
            f"Still missing: {some_of(report.missing, 20)}. Look elsewhere; a converted copy does not count."
        )
        raise typer.Exit(1)


def settings(
    folder: shared.Folder,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE.toml]", help="Take the settings from here.")
    ] = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="SECTION.NAME=VALUE", help="Change one. Repeatable.")
    ] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Go back to the defaults.")] = False,
) -> None:
    """Print the study's settings, or change them. Results made with other settings become stale."""
    from gaitvid.analysis.settings import Settings, load_settings, settings_toml
    from gaitvid.cli.study_text import say
    from gaitvid.study.storage.tables import counted

    study = shared.open_study(folder)
    if not (file or values or reset):
        typer.echo(settings_toml(study.settings).encode(), nl=False)
        return
    with study.database.writing():
        chosen = load_settings(file) if file else Settings() if reset else study.settings
        by_section: dict[str, dict[str, Any]] = {}
        for key, text in shared.pairs(values, "imports.rate_hz=30").items():
            section, _, name = key.partition(".")
            by_section.setdefault(section, {})[name] = _toml_value(text)
        for section, changes in by_section.items():
            chosen = chosen.changed(section, **changes)
        study.set_settings(chosen)
    stale = sum(visit.status == "stale" for visit in study.visits())
    say("Saved." + f" {counted(stale, 'result')} now stale: `gaitvid study run` renews them." * bool(stale))


def _toml_value(text: str) -> Any:
    """A number, list or truth value as TOML has it; nothing for the empty text; otherwise the text itself."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text or None
