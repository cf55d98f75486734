"""Finding a prefecture, city or ward by its Japanese name, its English name or its code."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from yure.errors import InputError
from yure.files.text import plain
from yure.ground.municipalities import Municipality, in_usual_kanji

_MOST_LISTED = 15
_LATIN_ENDINGS = {
    "市": ("city", "shi"),
    "区": ("ward", "ku", "city"),
    "町": ("town", "machi", "cho"),
    "村": ("village", "mura", "son"),
    "県": ("prefecture", "ken"),
    "府": ("prefecture", "fu"),
    "都": ("prefecture", "metropolis", "to"),
    "道": ("prefecture",),
}


class NamedPlace(NamedTuple):
    """`members` are the positions of its municipalities or wards. `within` has the names of what it lies in."""

    code: str
    ja: str
    en: str
    members: list[int]
    within_ja: tuple[str, ...] = ()
    within_en: tuple[str, ...] = ()

    @property
    def is_prefecture(self) -> bool:
        return not self.within_ja

    @property
    def full_ja(self) -> str:
        return "".join([*self.within_ja, self.ja])

    @property
    def full_en(self) -> str:
        return ", ".join(
            [self.en + " Prefecture" * (self.is_prefecture and self.ja[-1] in "県府"), *self.within_en[::-1]]
        )


def _key(text: str) -> str:
    """Kōchi and Kochi are alike, and so are 鎌ケ谷 and 鎌ヶ谷, and Nanbu and Nambu."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", plain(text).casefold()))
    return re.sub("m(?=[bmp])", "n", re.sub(r"[\s,、'’.-]", "", in_usual_kanji(unicodedata.normalize("NFC", letters))))


def _all_places(names: list[Municipality]) -> list[NamedPlace]:
    prefectures, cities, found = defaultdict(list), defaultdict(list), []
    for number, each in enumerate(names):
        prefectures[each.code[:2]].append(number)
        if each.city_ja:
            cities[each.code[:2], each.city_ja].append(number)
        within_ja = tuple(filter(None, (each.prefecture_ja, each.city_ja or each.county)))
        within_en = tuple(filter(None, (each.prefecture_en, each.city_en)))
        found.append(NamedPlace(each.code, each.ja, each.en, [number], within_ja, within_en))
    for members in cities.values():
        first = names[members[0]]  # a designated city's code is the round number before those of its wards
        within = (first.prefecture_ja,), (first.prefecture_en,)
        found.append(NamedPlace(f"{first.code[:4]}0", first.city_ja, first.city_en, members, *within))
    if wards := [number for number, each in enumerate(names) if each.code.startswith("131")]:
        found.append(NamedPlace("13100", "23区", "23 Wards", wards, ("東京都",), ("Tokyo",)))
    for code, members in prefectures.items():
        found.append(NamedPlace(code, names[members[0]].prefecture_ja, names[members[0]].prefecture_en, members))
    return sorted(found, key=lambda place: place.code)


def _spellings(place: NamedPlace) -> Iterator[tuple[int, str]]:
    """Each with its rank. A name without its 市 or 県 counts only if no place has just that name."""
    for above in {"", *place.within_ja, "".join(place.within_ja), *["東京"] * (place.code == "13100")}:
        yield 0, above + place.ja
        yield 1, above + place.ja[:-1]
    outer = {"", *place.within_en, *(f"{name} city" for name in place.within_en[1:])}
    outer |= {
        " ".join(place.within_en),
        " ".join(place.within_en[::-1]),
        *(f"{n} prefecture" for n in place.within_en[:1]),
    }
    for ending in ("", *_LATIN_ENDINGS.get(place.ja[-1], ())):
        for above in outer:
            yield from ((0, f"{place.en} {ending} {above}"), (0, f"{above} {place.en} {ending}"))


def _code_of(digits: str) -> str:
    """JIS X 0402's five digits, or a prefecture's two. A spreadsheet drops a first zero, and a sixth is a check."""
    code = digits.zfill(2) if len(digits) < 3 else digits.zfill(5)[:5]
    if len(digits) > 5:
        total = sum(int(digit) * weight for digit, weight in zip(code, range(6, 1, -1), strict=True))
        return code.removesuffix("000") if digits[5:] == str((11 - total % 11) % 10) else ""
    return code.removesuffix("000")


def find_place(names: list[Municipality], text: str) -> NamedPlace:
    places, key = _all_places(names), _key(text)
    if key.isdecimal():
        found = [place for place in places if place.code == _code_of(key)]
    else:
        near = [place for place in places if _key(place.en) in key or _key(place.ja[:-1]) in key]
        ranked = [(rank, place) for place in near for rank, name in _spellings(place) if _key(name) == key]
        best = min((rank for rank, _ in ranked), default=0)
        found = list({place.code: place for rank, place in ranked if rank == best}.values())
    if len(found) == 1:
        return found[0]
    alike = found or [each for each in places if key and (_key(each.en).startswith(key) or key in _key(each.ja))]
    listing = "".join(f"\n  {each.code:<5}  {each.full_ja}  {each.full_en}" for each in alike[:_MOST_LISTED])
    listing += f"\n  and {len(alike) - _MOST_LISTED} more" if alike[_MOST_LISTED:] else ""
    if found:
        raise InputError(f"{text}: {len(found)} places have this name. Give one's code, or its full name:{listing}")
    more = f" These are like it:{listing}" if listing else " The names and codes are those of 2021."
    raise InputError(f"{text}: no prefecture, city or ward has this name or code, and it is no file.{more}")
