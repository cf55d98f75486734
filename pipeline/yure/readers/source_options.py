"""What the user says of a source, in place of what its file says."""

from dataclasses import dataclass, replace

from yure.files.text import number
from yure.messages import values_of
from yure.models import Setting
from yure.sources.source import Source, check


@dataclass(frozen=True)
class SourceOptions:
    """A value that is replaced is not read at all, so that it cannot stop the file from being used.

    `dip`, `width` and `top_depth` make a fault of a line.
    """

    mw: float | None = None
    mj: float | None = None
    depth: float | None = None
    type: str | None = None
    dip: float | None = None
    width: float | None = None
    top_depth: float | None = None

    @property
    def has_magnitude(self) -> bool:
        return self.mw is not None or self.mj is not None

    def own_magnitude(self, written: object, where: object) -> float | None:
        """The magnitude that a file gives, or None if it is blank or is replaced."""
        return None if self.has_magnitude or written in (None, "") else number(written, "the magnitude", where)

    def focal_depth(self, written: object, where: object) -> float:
        """The user's, or else the one that a file gives."""
        return number(written, "the depth", where) if self.depth is None else self.depth

    def applied(self, source: Source, where: object = None) -> Source:
        """The source with these values, checked. Either magnitude replaces both."""
        if self.has_magnitude:
            source = replace(source, notes=tuple(n for n in source.notes if not values_of(n, "magnitude_from_recipe")))
        if self.mw is not None:
            source = replace(source, magnitude=self.mw, magnitude_scale="Mw", mj=self.mj)
        elif self.mj is not None:
            source = replace(source, magnitude=self.mj, magnitude_scale="Mj", mj=None)
        if self.depth is not None and len(source.vertices):
            notes = tuple(note for note in source.notes if not values_of(note, "very_shallow"))
            source = replace(source, hypocentre=(*source.focus[:2], self.depth), notes=notes)
            if source.is_point:
                source = replace(source, points=source.points * (1, 1, 0) + (0, 0, self.depth))
        if self.type is not None:
            source = replace(source, type=self.type, setting=source.setting if self.type == source.type else Setting())
        check(source, where or source.name)
        return source


AS_WRITTEN = SourceOptions()
