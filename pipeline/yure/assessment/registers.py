"""A building's structure and year, as Japanese registers write them. What is not certain is left unknown."""

import math
import re

from yure.files.dates import ERAS, fields_of, in_figures
from yure.files.text import name_key, plain

WOOD, NON_WOOD = "wood", "non_wood"
Years = tuple[float, float]  # the first and the last that are possible
ANY_YEAR: Years = (-math.inf, math.inf)
_NON_WOOD = re.compile(
    r"非木|鉄|コンクリート|ブロック|れんが|レンガ|煉瓦|石造|鋼"
    r"|nonwood(en)?|steel|concrete|masonry|brick|(?<![a-z])(src|rc|wrc|pca?|hpc|lgs|ls|s|cb|cft)(?![a-z])"
)
_WOOD = re.compile(r"木|土蔵|枠組壁|ツーバイ|2[x×]4|wood|timber|(?<![a-z])w(?![a-z])")
_UNSURE = re.compile(r"不明|不詳|混|以外|その他|unknown|mixed|other|[?]|ない|なし|否|^not?(?!n)")
_ROOF = re.compile("葺|ぶき|ふき|屋根")
_CODES = {"旧耐震": (-math.inf, 1980.0), "新耐震": (1981.0, math.inf)}
_ERA = "|".join(ERAS)
# Only for buildings, of which the year alone matters: in a catalogue, 1970.4 may be a year with its fraction.
_YEAR_AND_MONTH = re.compile(rf"^(?:(\d{{4}})(?:[-/.]|(?=\d\d$))|((?:{_ERA})(?:元|\d\d?))[-/.])(\d\d?)$", re.IGNORECASE)
_EARLIEST, _LATEST = 600, 2100  # Japan's oldest buildings are of the seventh century
_DASH = r" ?(?:[-~〜–]|から|to) ?"


def structure_key(text: str) -> str:
    """So that RC, RC造 and ｒｃ are one name."""
    return name_key(text).removesuffix("造")


def family(text: str) -> str | None:
    """WOOD or NON_WOOD. The roof is ignored where the land register adds it: 木造合金メッキ鋼板ぶき2階建."""
    words = re.sub(r"[\s_\-]", "", plain(text).casefold())
    frame, mark, rest = words.rpartition("造")
    if mark and _ROOF.search(rest) and not re.search("一部|[+/]", rest) and not _UNSURE.search(rest):
        words = frame + mark
    is_wood, is_other = bool(_WOOD.search(_NON_WOOD.sub("", words))), bool(_NON_WOOD.search(words))
    if is_wood == is_other or _UNSURE.search(words.replace("その他の非木", "")):
        return None
    return WOOD if is_wood else NON_WOOD


def _year(text: str) -> float:
    text = re.sub(r"(?<=\d{4})\.0+$|(?<=[\d年月日])(度|頃|ごろ|築|新築|建築|建|竣工)$|^西暦", "", text.strip())
    year, month, _ = fields_of(_YEAR_AND_MONTH.sub(r"\1\2年\3月", text))
    return year if _EARLIEST <= year <= _LATEST and not month > 12 else math.nan


def years(text: str) -> Years | None:
    """From a year, a date or a span: 1970, 昭和45年3月, S45.3.1, 昭和36～45年, 1981年以降, -1960, 旧耐震."""
    text = re.sub(r"基準$", "", in_figures(plain(text)))
    first = last = _year(text)
    if text in _CODES:
        return _CODES[text]
    if not math.isnan(first):
        return first, last
    if found := re.fullmatch(rf"{_DASH}(.+)|(.+?)(?:以前|まで)", text):
        first, last = -math.inf, _year(found[1] or found[2])
    elif found := re.fullmatch(rf"(.+?)(?:{_DASH}|以降|以後)", text):
        first, last = _year(found[1]), math.inf
    elif found := re.fullmatch(rf"(.+?){_DASH}(.+)", text):
        shared = re.match(rf"{_ERA}|\d\d(?=\d\d)", found[1])  # the era or the century, which the end may leave out
        is_short = re.match(r"\d\d?\b|\d\d?年", found[2])
        first, last = _year(found[1]), _year(shared[0] + found[2] if shared and is_short else found[2])
    elif found := re.fullmatch(r"(.+0)(?:年代|s)", text):
        first, last = _year(found[1]), _year(found[1]) + 9
    return (first, last) if first <= last else None
