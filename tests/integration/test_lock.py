"""requirements.lock and the lower bounds, against pyproject.toml."""

import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from helpers import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LINES = (ROOT / "requirements.lock").read_text("utf-8").splitlines()


def operators(requirement):
    return [specifier.operator for specifier in requirement.specifier]


def pins():
    return [Requirement(line) for line in LINES if not line.startswith("#")]


def test_the_lock_holds_only_exact_versions():
    """An index option or a path does not parse, and a URL has no operator."""
    assert [str(pin) for pin in pins() if operators(pin) != ["=="]] == []


def test_the_lock_satisfies_every_requirement():
    locked = {}
    for pin in pins():
        locked.setdefault(canonicalize_name(pin.name), []).extend(specifier.version for specifier in pin.specifier)
    for wanted in map(Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])):
        versions = locked.get(canonicalize_name(wanted.name), [])
        assert versions, f"{wanted} is not locked: run `make lock`"
        assert all(version in wanted.specifier for version in versions), f"{wanted} is at {versions}: run `make lock`"


def test_every_dependency_has_a_lower_bound_for_test_lowest_to_pin():
    assert [line for line in PROJECT["dependencies"] if ">=" not in operators(Requirement(line))] == []
