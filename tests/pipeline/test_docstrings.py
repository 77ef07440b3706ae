"""Every example in the library's docstrings runs."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import gaitvid
from gaitvid import dynamics
from tests.conftest import REPOSITORY

SOURCE = Path(gaitvid.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(SOURCE.rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_examples(module, monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    assert doctest.testmod(import_module(module)).failed == 0


@pytest.mark.parametrize("name", dynamics.__all__)
def test_each_measure_is_documented(name):
    member = getattr(dynamics, name)
    wanted = ["Attributes"] if isinstance(member, type) else ["Parameters", "Returns", "Examples"]
    assert all(f"{section}\n" in member.__doc__ for section in wanted)
