"""A hook of mkdocs, which ends docs/commands.md with the `--help` of every command."""

import html
import inspect
import re
from collections.abc import Iterator
from typing import Any

import click

from yure.cli import cli

PAGE = "docs/commands.md"


def _escaped(text: str) -> str:
    """Help is plain text with `code` in it. A flag is also set as code."""
    parts = re.split(r"(`.*?`)", text)
    parts[::2] = (re.sub(r"--[a-z][a-z-]*", r"`\g<0>`", html.escape(part, quote=False)) for part in parts[::2])
    return "".join(parts)


def _description(command: click.Command) -> Iterator[str]:
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        is_laid_out = paragraph.startswith("\b")  # click's mark for lines that must stay as they are
        yield f"```text{paragraph[1:]}\n```" if is_laid_out else _escaped(paragraph)


def _options(context: click.Context) -> Iterator[str]:
    options = (each for each in context.command.params if isinstance(each, click.Option))
    records = filter(None, (each.get_help_record(context) for each in options))
    rows = [
        f"| <code>{html.escape(flags).replace('|', '&#124;<wbr>')}</code> | {_escaped(text)} |"
        for flags, text in records
    ]
    if rows:
        yield "\n".join(["| Option | Meaning |", "| --- | --- |", *rows])


def sections(context: click.Context, level: int = 2) -> Iterator[str]:
    """The blocks of Markdown for each command of a group."""
    for name, command in getattr(context.command, "commands", {}).items():
        own = click.Context(command, context, name)
        yield f"{'#' * level} {own.command_path}"
        yield f"```text\n{' '.join([own.command_path, *command.collect_usage_pieces(own)])}\n```"
        yield from _description(command)
        yield from _options(own)
        yield from sections(own, level + 1)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != PAGE:
        return markdown
    return "\n\n".join([markdown, *sections(click.Context(cli, info_name="yure"))])
