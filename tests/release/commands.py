"""The names that scripts rely on: commands, flags, settings, features, files, columns and JSON keys."""

import csv
import enum
import io
import json
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import typer

import gaitvid
from gaitvid.cli.main import app, main

STORED = Path(__file__).parent / "0.1.0"
STUDY = Path(__file__).parents[1] / "study" / "format-1"

# JSON objects whose keys come from the data, and so are no promise.
_KEYED_BY_DATA = {
    *("unavailable", "left_out", "feature_details", "parameters", "matched_settings", "probabilities"),
    *("percentiles", "rejected_s", "filled_s", "placed_s", "status.quality"),
}


def run(*arguments):
    """The standard output of a command, which must succeed."""
    printed, errors = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    with redirect_stdout(printed), redirect_stderr(errors):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            assert not stop.code, errors.getvalue()
    return printed.buffer.getvalue().decode()


def command_names(command=None, name="gaitvid"):
    """Each command, flag and choice, and the place of each argument."""
    command = command or typer.main.get_command(app)
    names = {name}
    flags = [parameter for parameter in command.params if parameter.opts[0].startswith("-")]
    arguments = [parameter for parameter in command.params if parameter not in flags]
    names |= {f"{name} ARGUMENT{place}" for place in range(1, len(arguments) + 1)}
    for parameter in command.params:
        spellings = [*parameter.opts, *parameter.secondary_opts] if parameter in flags else []
        names |= {f"{name} {spelling}" for spelling in spellings}
        if isinstance(parameter.default, enum.Enum):
            names |= {" ".join([name, *spellings[:1], choice.value]) for choice in type(parameter.default)}
    for word, subcommand in getattr(command, "commands", {}).items():
        names |= command_names(subcommand, f"{name} {word}")
    return names


def setting_names():
    """Each `section.key`, and `section.key=choice` where there is a list to choose from."""
    names = set()
    for section, values in gaitvid.Settings():
        for key, schema in values.model_json_schema()["properties"].items():
            choices = [choice for kind in schema.get("anyOf", [schema]) for choice in kind.get("enum", ())]
            names |= {f"{section}.{key}", *(f"{section}.{key}={choice}" for choice in choices)}
    return names


def feature_names():
    return set(gaitvid.CATALOGUE)


def _analyze(out):
    run("analyze", STORED / "short.npz", "--out", out)


def _series(out):
    return run("series", STORED / "signal.csv", "--column", "knee_deg", "--rate", 30, "--json")


def _compare(out):
    return run("compare", STORED / "people.csv", "--by", "stage", "--json", "--out", out)


def _evaluate(out):
    return run("stage", "evaluate", STORED / "people.csv", "--label", "stage", "--json", "--out", out)


def _train(out):
    table, model = STORED / "people.csv", out.parent / "model.json"
    return run("stage", "train", table, "--label", "group", "--json", "--out", model)


def _predict(out):
    model, table = STORED / "ordinal-model.json", STORED / "new-people.csv"
    return run("stage", "predict", model, table, "--json", "--out", out / "estimates.csv")


def _follow_up(out):
    return run("stage", "follow-up", STORED / "people.csv", "SIM01", "--json")


def _study(out):
    study = shutil.copytree(STUDY, out.parent / "study")
    run("study", "run", study, "--workers", 1)
    run("study", "export", study, "--out", out)
    lists = {
        rows: run("study", "list", study, rows, "--json") for rows in ("recordings", "visits", "participants")
    }
    printed = {"status": run("study", "status", study, "--json"), **lists}
    return json.dumps({name: json.loads(text) for name, text in printed.items()})


JOBS = {
    "analyze": _analyze,
    "series": _series,
    "compare": _compare,
    "stage evaluate": _evaluate,
    "stage train": _train,
    "stage predict": _predict,
    "stage follow-up": _follow_up,
    "study": _study,
}


def output_names(job, folder):
    """Run a job in an empty folder; name its files, their columns and keys, and the keys that it prints."""
    out = folder / "out"
    out.mkdir()
    printed = JOBS[job](out)
    names = {f"--json: {key}" for key in _keys(json.loads(printed))} if printed else set()
    for file in (file for file in out.rglob("*") if file.is_file()):
        name = file.relative_to(out).as_posix()
        names |= {name, *(f"{name}: {part}" for part in _parts(file))}
    return names


def _parts(file):
    if file.suffix == ".json":
        return _keys(json.loads(file.read_bytes()))
    if file.suffix == ".csv":
        return next(csv.reader(file.read_text(encoding="utf-8-sig").splitlines()))
    return ()


def _keys(content, path=""):
    if isinstance(content, list):
        return {key for item in content for key in _keys(item, f"{path}[]")}
    if not isinstance(content, dict):
        return set()
    keys = set()
    for key, value in content.items():
        if {path, path.rpartition(".")[2]} & _KEYED_BY_DATA or (path and key in gaitvid.CATALOGUE):
            keys |= _keys(value, f"{path}.*")
        else:
            inner = f"{path}.{key}".removeprefix(".")
            keys |= {inner, *_keys(value, inner)}
    return keys
