"""A group of commands that refuses an option given twice, of which click would silently keep the last."""

from collections import Counter

import click


def _refuse_repeats(command: click.Command, arguments: list[str], context: click.Context) -> None:
    *_, given = command.make_parser(context).parse_args(list(arguments))
    for option, count in Counter(given).items():
        if count > 1 and isinstance(option, click.Option) and not option.multiple:
            names = " or ".join([max(option.opts, key=len), *option.secondary_opts])
            hint = "Put commas between the values." if option.type.name == "list" else "Give it once."
            raise click.UsageError(f"{names} is given {count} times. {hint}", context)


class StrictGroup(click.Group):
    """It also lists its commands in the order in which they were added."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not isinstance(command, click.Group):
            _refuse_repeats(command, arguments, click.Context(command, ctx, name))
        return name, command, arguments
