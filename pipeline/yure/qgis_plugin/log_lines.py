"""yure's messages as a dialog's user needs them: with its fields in place of the command's options."""

import re
from dataclasses import dataclass, field

from .words import tr

_TERMINAL_CODE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_OPTION = re.compile(r"(?<![\w/\\.-])--([a-z][a-z-]*[a-z])(?![\w./\\])", re.ASCII)
_HINT = re.compile(r" ?\(--([a-z-]+)(?: で指定できます)?\)")  # an option alone, after what was assumed
_COMMANDS = {
    r"`yure setup`(,? or `yure fetch \w+`)?|`yure fetch \w+`": "Set up",
    r"`yure scenarios --near PLACE`|yure scenarios --near PLACE": "Find earthquakes near a place",
    r"`yure ground`": "Prepare the ground",
    r"`yure run`": "Map an earthquake",
}


@dataclass
class Wording:
    """`layers` has the user's name for each temporary file, and `fields` the label of each option's field."""

    fields: dict[str, str]
    layers: dict[str, str] = field(default_factory=dict)

    def _option(self, found: "re.Match[str]") -> str:
        label = self.fields.get(found[1])
        return tr("“{name}”", name=label) if label else tr("“{name}” under More options", name=found[1])

    def __call__(self, line: str) -> str:
        line = _TERMINAL_CODE.sub("", line).strip()
        for path, name in self.layers.items():
            line = line.replace(path, name)
        for pattern, title in _COMMANDS.items():
            line = re.sub(pattern, tr("“{name}”", name=tr(title)), line)
        return _OPTION.sub(self._option, _HINT.sub(lambda found: found[0] * (found[1] in self.fields), line))
