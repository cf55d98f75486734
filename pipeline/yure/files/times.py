"""Moments in time, as agencies and users write them. yure keeps them all in Japan time."""

import re
from datetime import UTC, datetime, timedelta, timezone

from yure.errors import InputError
from yure.files.text import plain

JAPAN = timezone(timedelta(hours=9))
ZONE = re.compile(r"(?<=:\d\d)(\.\d+)? ?(Z|UTC|[-+]\d\d:?\d\d)$")


def moment(text: object, where: object, *, in_utc: bool = False) -> datetime | None:
    """An ISO time, or one such as 2024/01/01 16:10:00, or None for a blank. With no zone it is Japan's, or UTC."""
    written = plain(str(text or ""))
    if not written or written.startswith("0001"):  # P2PQuake's blank
        return None
    try:
        found = datetime.fromisoformat(re.sub(r" ?UTC$", "Z", written.replace("/", "-")))
        return found.replace(tzinfo=found.tzinfo or (UTC if in_utc else JAPAN)).astimezone(JAPAN)
    except (ValueError, OverflowError):
        raise InputError(f"{where}: {written[:40]!r} is not a time. Write it as 2024-01-01T16:10:00+09:00.") from None


def digits_of(time: str | None) -> str:
    """A time as the user typed it, as YYYYMMDDhhmmss in Japan, as far as it goes."""
    text = plain(time or "")
    if ZONE.search(text):
        has_seconds = ZONE.sub("", text).count(":") > 1
        return f"{moment(text, '--event'):%Y%m%d%H%M%S}"[: 14 if has_seconds else 12]
    return "".join(part.zfill(2) for part in re.findall(r"[0-9]+", text))[:14]
