import inspect

import pytest

import yure


@pytest.mark.parametrize("name", [name for name in yure.__all__ if name.islower() and name[0] != "_"])
def test_every_option_shows_in_the_signature(name):
    parameters = inspect.signature(getattr(yure, name)).parameters.values()
    assert [each.name for each in parameters if each.kind is each.VAR_KEYWORD] == []
