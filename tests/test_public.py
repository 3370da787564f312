"""Every public name says what it takes and gives, with an example that runs."""

import doctest
import inspect

import pytest

import drsub_cli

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
