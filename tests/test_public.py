"""Every public name says what it takes and gives, with an example that runs."""

import doctest
import inspect

import pytest

import drsub_cli
from docs import make_python

NOT_MADE_BY_USERS = ("DrsubError", "Line", "Objective", "Point", "Task")


@pytest.mark.parametrize("name", drsub_cli.__all__)
def test_a_public_name_explains_its_arguments_and_its_example_runs(name, plainly):
    thing = getattr(drsub_cli, name)
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing):
        assert "Returns:" in text
    if name not in NOT_MADE_BY_USERS:
        assert not [each for each in inspect.signature(thing).parameters if f"{each}:" not in text]
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


def test_the_manuals_page_has_every_name_as_its_docstring_has_it():
    assert (
        sorted(name for names in make_python.TOPICS.values() for name in names) == drsub_cli.__all__
    )
    assert make_python.PAGE.read_text("utf-8") == make_python.page(), "Run `make docs`."
