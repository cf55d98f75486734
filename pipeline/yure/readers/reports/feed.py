"""Following an Atom feed of JMA's telegrams into a folder, as JMA asks clients to.

The feed lists at least the last ten minutes. Its long twin lists some days, and is renewed only once an hour.
"""

import hashlib
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from xml.etree.ElementTree import Element

import msgspec

from yure.errors import InputError
from yure.files.atomic import new_file
from yure.files.documents import parse_xml
from yure.files.one_host import OneHost, RequestFailed
from yure.files.text import decode_head, safe_name
from yure.readers.reports.report import KINDS
from yure.readers.reports.telegram import OTHER_KINDS

JMA_FEED = "https://www.data.jma.go.jp/developer/xml/feed/eqvol.xml"
INTERVAL_S = 60.0  # between two requests for the feed
PAUSE_S = 0.5  # after a failed download, doubled for each in a row
_SLOWEST = 16  # intervals between tries, however many have failed
_LONGEST_WAIT_S = 6 * 3600  # that a server may ask for
_FEED_SPAN_S, _LONG_FEED_RENEWAL_S = 600, 3900
_TRIES_AT_ONCE, _FAILURES_IN_A_ROW = 3, 4
_TRIES_OF_A_BAD_FILE, _DAYS_OF_TRYING = 6, 7
_JMA_NAME = re.compile(r"\d{14}_\w*?(V[A-Z]{3}\d\d)\w*\.xml", re.ASCII)


class _Wanted(msgspec.Struct):
    since: float
    failures: int = 0
    faults: int = 0  # those of the failures that lay with the file, and not with the server
    due: float = 0


class _State(msgspec.Struct):
    """Kept between runs. Times are seconds since 1970."""

    url: str
    format_version: int = 1
    due: float = 0
    failures: int = 0
    read_at: float | None = None
    long_due: float | None = None  # when the long feed is next to be taken, if there is a gap
    is_long_taken: bool = False  # once already, for this gap
    conditions: dict[str, dict[str, str]] = {}  # by feed
    listed: dict[str, list[str]] = {}  # the links of each feed, as it was last read
    wanted: dict[str, _Wanted] = {}  # by address


def _file_name(url: str) -> str:
    """JMA's own names are distinct. Any other gets a digest of its address."""
    parts = urlsplit(url)
    name = parts.path.rpartition("/")[2]
    if _JMA_NAME.fullmatch(name) and len(name) < 80 and not parts.query:
        return name
    return f"{safe_name(name.removesuffix('.xml'))[:40]}-{hashlib.sha256(url.encode()).hexdigest()[:12]}.xml"


def _document(content: bytes, root: str) -> Element:
    try:
        found = parse_xml(decode_head(content), "the answer")
    except InputError:
        raise RequestFailed("the answer is not whole XML", is_of_file=True) from None
    if found.tag != root:
        raise RequestFailed(f"the answer is <{found.tag[:40]}>, and not <{root}>", is_of_file=True)
    return found


def _entries(feed: Element) -> Iterator[tuple[str, bool]]:
    """Each entry's link, and whether it may be of an earthquake. The feed has tsunamis and volcanoes too."""
    for entry in feed.iter("entry"):
        links = [each.get("href") for each in entry.iter("link") if each.get("rel", "alternate") == "alternate"]
        if link := next(filter(None, links), None) or entry.findtext("id"):
            named = _JMA_NAME.search(link)
            yield link, named[1] in KINDS if named else not OTHER_KINDS.search(entry.findtext("title") or "")


def _backed_off(failures: int, asked: float) -> float:
    return time.time() + max(INTERVAL_S * min(2 ** min(failures - 1, 10), _SLOWEST), min(asked, _LONGEST_WAIT_S))


class Feed:
    """`problem` is why the last look fell short, if it did. `log` is given a line for each event."""

    def __init__(self, url: str, telegrams: Path, state: Path, log: Callable[[str], None]) -> None:
        self._host = OneHost(url)
        self.url = self._host.own(url) or url
        self._long_url = re.sub(r"(?<!_l)\.xml(?=$|\?)", "_l.xml", self.url, count=1)
        self._telegrams, self._state_path, self._log = telegrams, state, log
        self._state, self.problem = _State(self.url), ""
        self._not_before = 0.0

    def resume(self) -> None:
        """Go on from an earlier run, whose pause is kept unless the feed is this machine's own."""
        with suppress(OSError, msgspec.DecodeError):
            earlier = msgspec.json.decode(self._state_path.read_bytes(), type=_State)
            self._state = earlier if earlier.url == self.url else self._state
        state = self._state
        state.due = 0 if self._host.is_this_machine else min(state.due, time.time() + _LONGEST_WAIT_S)
        for wanted in state.wanted.values():
            wanted.due = 0
        self._not_before = time.monotonic() + state.due - time.time()

    @property
    def seconds_until_due(self) -> float:
        """By a clock that does not jump when the machine's time is set."""
        return max(self._not_before - time.monotonic(), 0)

    @property
    def read_at(self) -> float | None:
        return self._state.read_at

    def _save(self, due: float | None = None) -> None:
        if due is not None:
            self._state.due, self._not_before = due, time.monotonic() + due - time.time()
        with new_file(self._state_path) as part:
            part.write_bytes(msgspec.json.encode(self._state))

    def _fall_short(self, what: str, failure: object) -> None:
        self.problem = f"{what}: {failure}"
        self._log(f"failed {self.problem}")

    def _read(self, url: str) -> set[str]:
        """Add a feed's new entries to those that are wanted, and return all its links."""
        state = self._state
        if (answer := self._host.get(url, state.conditions.get(url))) is not None:
            entries, known = dict(_entries(_document(answer.content, "feed"))), set[str]().union(*state.listed.values())
            for link in (link for link, may_be_wanted in entries.items() if may_be_wanted and link not in known):
                if (own := self._host.own(link)) is None:
                    self._log(f"ignored {link[:200]}: it is not on the feed's host")
                elif not (self._telegrams / _file_name(own)).exists():
                    state.wanted.setdefault(own, _Wanted(time.time()))
            state.listed[url], state.conditions[url] = list(entries), answer.conditions
        return set(state.listed[url])

    def _read_feeds(self) -> None:
        state, before = self._state, set(self._state.listed.get(self.url, ()))
        now = self._read(self.url)
        was_away = state.read_at is None or time.time() - state.read_at > _FEED_SPAN_S
        if not now & before and (was_away or (now and before)) and self._long_url != self.url:
            state.long_due, state.is_long_taken = 0, False
        state.read_at, state.failures = time.time(), 0
        if state.long_due is None or state.long_due > time.time():
            return
        try:
            meets = self._read(self._long_url) & now
            state.long_due = None if meets or state.is_long_taken else time.time() + _LONG_FEED_RENEWAL_S
            state.is_long_taken = True
        except RequestFailed as failure:
            if failure.is_missing:
                state.long_due = None
                self._log(f"ignored {self._long_url}: there is no long feed, so earlier reports cannot be had")
            else:
                state.long_due = time.time() + min(failure.wait, _LONGEST_WAIT_S)
                self._fall_short(self._long_url, failure)

    def _fetch(self, url: str) -> None:
        path = self._telegrams / _file_name(url)
        if not path.exists() and (answer := self._host.get(url)):
            _document(answer.content, "Report")
            with new_file(path) as part:
                part.write_bytes(answer.content)
            self._log(f"fetched {path.name}")
        del self._state.wanted[url]

    def _put_off(self, url: str, failure: RequestFailed) -> None:
        wanted = self._state.wanted[url]
        wanted.failures, wanted.faults = wanted.failures + 1, wanted.faults + failure.is_of_file
        wanted.due = _backed_off(max(wanted.failures - _TRIES_AT_ONCE, 1), failure.wait) - INTERVAL_S / 2
        is_lost = wanted.faults >= _TRIES_OF_A_BAD_FILE or time.time() - wanted.since > _DAYS_OF_TRYING * 86400
        self._log(f"{'gave up' if is_lost else 'failed'} {url}: {failure}")
        if is_lost:
            del self._state.wanted[url]

    def _fetch_wanted(self) -> None:
        """The newest first, by JMA's names. A file that fails goes to the back, so that it holds up no other."""
        wanted, in_a_row = self._state.wanted, 0
        due = sorted((url for url in wanted if wanted[url].due <= time.time()), reverse=True)
        queue = [(url, 1) for url in sorted(due, key=lambda url: wanted[url].failures)]
        for url, tries in queue:
            try:
                self._fetch(url)
                in_a_row = 0
            except RequestFailed as failure:
                self._put_off(url, failure)
                if url in wanted and tries < _TRIES_AT_ONCE and not failure.is_of_file:
                    queue.append((url, tries + 1))
                in_a_row += not failure.is_of_file
                pause = 0 if failure.is_of_file else max(PAUSE_S * 2 ** (in_a_row - 1), failure.wait)
                if in_a_row >= _FAILURES_IN_A_ROW or pause > INTERVAL_S / 4:
                    self._save(max(self._state.due, _backed_off(1, failure.wait)))
                    break
                time.sleep(pause)
        if wanted and not self.problem:
            self.problem = f"{len(wanted):,} telegrams have not been fetched yet"

    def look(self) -> None:
        """Read the feed, and fetch what is new in it. The caller waits for `seconds_until_due` first."""
        self.problem = ""
        self._save(time.time() + INTERVAL_S)
        try:
            self._read_feeds()
        except RequestFailed as failure:
            self._state.failures += 1
            self._fall_short(self.url, failure)
            self._save(_backed_off(self._state.failures, failure.wait))
            if not failure.is_of_file:
                return
        else:
            self._save(time.time() + INTERVAL_S)
        try:
            self._fetch_wanted()
        finally:
            self._save()
