"""A warning for an option given twice, of which click would silently keep the last."""

from collections import Counter

import click

from yure.errors import warn


def _warn_of_repeats(command: click.Command, arguments: list[str], context: click.Context) -> None:
    *_, given = command.make_parser(context).parse_args(list(arguments))
    for option, count in Counter(given).items():
        if count > 1 and isinstance(option, click.Option) and not option.multiple:
            names = " or ".join([max(option.opts, key=len), *option.secondary_opts])
            takes_several = option.type.name == "list" and not getattr(option.type, "count", None)
            hint = " To give several values, put commas between them." if takes_several else ""
            warn(f"{names} is given {count} times, and only the last is used.{hint}")


class RepeatWarningGroup(click.Group):
    """A group that warns of its commands' repeated options, and lists the commands as they were added."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not isinstance(command, click.Group) and not ctx.resilient_parsing:
            _warn_of_repeats(command, arguments, click.Context(command, ctx, name))
        return name, command, arguments
