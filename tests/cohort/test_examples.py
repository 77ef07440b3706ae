import doctest

import pytest

from gaitvid import cohort


@pytest.mark.parametrize("name", cohort.__all__)
def test_the_example_in_the_docstring_runs(name):
    (example,) = doctest.DocTestFinder(recurse=False).find(getattr(cohort, name), name, globs={})
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed
