"""What `make docs` does not check."""

import inspect
import operator
import re
import runpy
from types import SimpleNamespace

import pytest

import yure
from helpers import ROOT
from yure.cli import cli

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")]


def test_every_picture_exists_and_is_shown():
    shown = {
        page.parent / name
        for page in PAGES
        for name in re.findall(r'(?:src="|\]\()([^")]+\.png)', page.read_text(encoding="utf-8"))
    }
    assert shown == set(ROOT.glob("docs/*.png"))


def test_every_public_name_is_listed():
    listed = re.findall(r"(?m)^::: yure\.(\w+)$", (ROOT / "docs/python.md").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(set(yure.__all__) - {"__version__"})


def public_functions():
    """Those of `yure.__all__`, and the methods that docs/python.md lists."""
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    classes = re.findall(r"::: yure\.(\w+)\n +options: {members: \[(.*)]", page)
    methods = [f"{name}.{member}" for name, members in classes for member in members.split(", ")]
    return [name for name in yure.__all__ if name.islower() and name[0] != "_"] + methods


@pytest.mark.parametrize("name", public_functions())
def test_a_docstring_has_exactly_the_parameters_and_says_what_is_returned(name):
    function = operator.attrgetter(name)(yure)
    signature, (_, *parts) = inspect.signature(function), re.split(r"(?m)^(\w+)\n-+\n", inspect.getdoc(function))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    described = re.findall(r"(?m)^(\w[\w, ]*?)(?: : .*)?\n {4}\S", sections["Parameters"])
    assert sorted(", ".join(described).split(", ")) == sorted(set(signature.parameters) - {"self"})
    for group in described:  # the site shows the first one's type and default for them all
        together = [signature.parameters[each] for each in group.split(", ")]
        assert len({(str(each.annotation), repr(each.default)) for each in together}) == 1, group
    assert ("Returns" in sections) == (signature.return_annotation is not None)


def test_the_reference_of_commands_has_every_command_and_option():
    hook = runpy.run_path(str(ROOT / "docs/site/commands.py"))["on_page_markdown"]
    text = hook("", SimpleNamespace(file=SimpleNamespace(src_uri="docs/commands.md")))
    sections = dict(section.split("\n", 1) for section in re.split(r"(?m)^#+ yure ", text)[1:])
    commands = cli.commands | {f"fit {name}": command for name, command in cli.commands["fit"].commands.items()}
    assert sections.keys() == commands.keys()
    for name, command in commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag.startswith("-")]
        assert [flag for flag in flags if flag not in sections[name]] == []
