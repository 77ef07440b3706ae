"""A program or script written against 0.1.0 keeps working. Additions pass; removals fail."""

import json

import pytest

from tests.release import api, commands

RELEASED = json.loads((commands.STORED / "interface.json").read_bytes())


def gone(released, current):
    return sorted(set(released) - current)


def test_public_names_keep_their_arguments_and_attributes():
    assert api.broken_names(RELEASED["names"]) == []


def test_results_keep_their_attributes_and_methods():
    assert api.broken_results(RELEASED["results"]) == []


def test_commands_and_flags_remain():
    assert gone(RELEASED["commands"], commands.command_names()) == []


def test_settings_and_their_choices_remain():
    assert gone(RELEASED["settings"], commands.setting_names()) == []


def test_feature_names_remain():
    assert gone(RELEASED["features"], commands.feature_names()) == []


@pytest.mark.parametrize("job", RELEASED["outputs"])
def test_files_columns_and_json_keys_remain(job, tmp_path):
    assert gone(RELEASED["outputs"][job], commands.output_names(job, tmp_path)) == []


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda data, m=2, r=0.2, *, seed=0, new=1: 0, False),
        (lambda data=None, m=2, r=0.2, new=1, seed=0: 0, False),
        (lambda signal, m=2, r=0.2, *, seed=0: 0, True),
        (lambda data, r=0.2, m=2, *, seed=0: 0, True),
        (lambda data, m=3, r=0.2, *, seed=0: 0, True),
        (lambda data, m, r=0.2, *, seed=0: 0, True),
        (lambda data, m=2, *, r=0.2, seed=0: 0, True),
        (lambda data, m=2, r=0.2, *, seed=0, new: 0, True),
        (lambda data, m=2, r=0.2: 0, True),
    ],
)
def test_the_guard_tells_an_addition_from_a_break(later, breaks):
    released = api.describe_signature(lambda data, m=2, r=0.2, *, seed=0: 0)
    assert bool(api.signature_breaks(released, api.describe_signature(later))) == breaks
