"""Every command in the manual's shell blocks, taken from the pages and run in their order on made-up inputs.

Each page starts in an empty folder, with a cache as `yure setup` leaves it. An input is written when a command first
names it, so a command with an input that tests/manual_inputs.py does not know fails as it would for a reader.
"""

import logging
import re
import shlex
import textwrap
from itertools import pairwise
from pathlib import Path

import click
import pytest

import manual_inputs
import yure
from helpers import ROOT, write
from yure.cli import cli
from yure.ground.demo import demo_ground

PAGES = [ROOT / "README.md", ROOT / "README.ja.md", *sorted(ROOT.glob("docs/*.md"))]
# Other programs, which install yure, work on the checkout or start a cluster.
LEFT_OUT = re.compile(r"(make|git clone|cd|source|python3? -m (venv|pip)|dask|\S+python tests/releases/promise.py)\b")
# Commands of yure that download, wait for ever or need that cluster.
ONLY_PARSED = re.compile(r"yure (setup|fetch|watch(?!.*--inbox.*--once|.*--once.*--inbox))\b|.*tcp://")
# The files that a page shows, each with a pattern by which its block is known.
SHOWN = {
    "fault.toml": r"^\[\[plane]]",
    "factors.toml": r"^\[alpha]",
    "buildings.csv": r"\A.*lon,lat.*構造",
    "counts.csv": r"\A.*棟数",
}


def blocks(page, language):
    found = re.findall(rf"(?ms)^ *```(?:{language})\n(.*?)^ *```", page.read_text(encoding="utf-8"))
    return list(map(textwrap.dedent, found))


def commands_of(page):
    lines = "".join(blocks(page, "sh|bash|shell")).replace("\\\n", "").splitlines()
    return [words for line in lines if (words := tuple(shlex.split(line, comments=True)))]


def output_of(words):
    return words[words.index("-o") + 1] if "-o" in words else None


def inputs_of(words):
    """Each word that may be an input, cut to the file or folder that it starts with."""
    return [re.split("[/:]", word)[0] for before, word in pairwise(words) if before != "-o"]


def plans():
    """By page, the commands to run. One that an earlier page has is run again only if a new one reads its output."""
    seen = set()
    for page in PAGES:
        own = [
            each
            for each in commands_of(page)
            if not any(rule.match(" ".join(each)) for rule in (LEFT_OUT, ONLY_PARSED))
        ]
        kept, needed = [], set()
        for words in reversed(own):
            if words not in seen or (output_of(words) or "").split("/")[0] in needed - {""}:
                kept.insert(0, words)
                needed.update(inputs_of(words))
        seen.update(own)
        if kept:
            yield pytest.param(page, kept, id=page.name)


@pytest.fixture(scope="module")
def set_up(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("YURE_CACHE", str(tmp_path_factory.mktemp("set-up")))
        manual_inputs.fill_cache()
        yield


@pytest.fixture
def desk(set_up, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for setting in ("handlers", "propagate"):  # which `yure watch` sets for the whole process
        monkeypatch.setattr(logger := logging.getLogger("yure.watch"), setting, getattr(logger, setting))


def write_shown_files(page):
    for text in blocks(page, "toml|csv"):
        for name, pattern in SHOWN.items():
            if re.search(pattern, text, re.MULTILINE) and not Path(name).exists():
                write(Path(name), text)


def run(words):
    assert words[0] == "yure", "this program is neither run nor in LEFT_OUT"
    for name in inputs_of(words):
        manual_inputs.write_input(name)
    expanded = [name for word in words[1:] for name in ("*" in word and sorted(map(str, Path().glob(word)))) or [word]]
    assert not cli.main(expanded, "yure", standalone_mode=False)
    assert Path(output_of(words) or ".").exists()


@pytest.mark.parametrize(("page", "commands"), list(plans()))
def test_the_commands_of_a_page_run(page, commands, desk, monkeypatch):
    if page.name != "README.md":  # to save time, only its --demo covers all of Japan
        monkeypatch.setattr("yure.ground.demo.demo_ground", lambda: demo_ground().crop((139, 35.3, 140.2, 36.5)))
    write_shown_files(page)
    for words in commands:
        print("$", *words)
        run(words)


def test_the_commands_that_cannot_run_here_are_parsed():
    found = [words for page in PAGES for words in commands_of(page) if ONLY_PARSED.match(" ".join(words))]
    assert ("yure", "setup") in found
    for words in (words for words in found if words[0] == "yure"):
        cli.commands[words[1]].make_context(words[1], list(words[2:]))


def test_an_unknown_input_option_or_program_fails(desk):
    for line, error in [
        ("yure run unknown.toml -o out", yure.InputError),
        ("yure run tokyo --unknown -o out", click.UsageError),
        ("unknown out", AssertionError),
    ]:
        with pytest.raises(error, match="unknown|LEFT_OUT"):
            run(line.split())
