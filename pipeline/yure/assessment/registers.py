"""A building's structure and year, as Japanese registers write them. What is not certain is left unknown."""

import math
import re
from collections.abc import Iterator

from yure.files.dates import ERAS, fields_of, in_figures
from yure.files.text import name_key, plain

WOOD, NON_WOOD = "wood", "non_wood"
Years = tuple[float, float]  # the first and the last month that are possible, as in 198106
_NEW_CODE, _END_OF_1980 = 198106, 198012  # the present seismic code came in in June 1981
ANY_YEAR: Years = (-math.inf, math.inf)
YEAR_HEADINGS = (
    *("yearbuilt", "builtyear", "built", "yearofconstruction", "constructionyear", "yrconstrtn"),
    *(
        "建築年",
        "建築年次",
        "建築年度",
        "建築年月",
        "建築年月日",
        "建築時期",
        "建築の時期",
        "建築年代",
        "築年",
        "築年月",
    ),
    *("竣工年", "竣工年月", "竣工年月日", "建設年", "建設年度", "新築年月日", "建築年(西暦)", "建築年(和暦)"),
    "year",  # last, since beside another it is likely to be the survey's
)
LIKE_A_YEAR = r"built|constr|^years?|^(yr|age|era|period|vintage|from|to)$|築|竣工|建設年|完成|年代|年次|時期|耐震基準"
_NON_WOOD = re.compile(
    r"非木|鉄|コンクリート|ブロック|れんが|レンガ|煉瓦|石造|鋼"
    r"|nonwood(en)?|steel|concrete|masonry|brick|(?<![a-z])(src|rc|wrc|pca?|hpc|lgs|ls|s|cb|cft)(?![a-z])"
)
_WOOD = re.compile(r"木|土蔵|枠組壁|ツーバイ|2[x×]4|wood|timber|(?<![a-z])w(?![a-z])")
_UNSURE = re.compile(r"不明|不詳|混|以外|その他|unknown|mixed|other|[?]|ない|なし|否|^not?(?!n)")
GENERAL_NAMES = {WOOD: ("wood", "wooden", "木", "w"), NON_WOOD: ("nonwood", "nonwooden", "非木")}  # as structure keys
_ABBREVIATIONS = {"鉄筋コンクリート": "rc", "reinforcedconcrete": "rc", "鉄骨鉄筋コンクリート": "src"}
_ABBREVIATIONS |= {"鉄骨": "s", "steel": "s", "軽量鉄骨": "lgs", "コンクリートブロック": "cb"}
_ROOF = re.compile("葺|ぶき|ふき|屋根")
_NAMED_SPANS: dict[str, Years] = {
    "旧耐震": (-math.inf, _NEW_CODE - 1),
    "新耐震": (_NEW_CODE, math.inf),
    "新耐震以前": (-math.inf, _NEW_CODE - 1),
    "戦前": (-math.inf, 194508),
    "終戦前": (-math.inf, 194508),
    "江戸": (160301, 186810),
    "明治": (186810, 191207),
    "大正": (191207, 192612),
    "昭和": (192612, 198901),
    "平成": (198901, 201904),
    "令和": (201905, math.inf),
}
_ERA = "|".join(ERAS)
# Only for buildings, of which the year alone matters: in a catalogue, 1970.4 may be a year with its fraction.
_YEAR_AND_MONTH = re.compile(rf"^(?:(\d{{4}})(?:[-/.]|(?=\d\d$))|((?:{_ERA})(?:元|\d\d?))[-/.])(\d\d?)$", re.IGNORECASE)
_PACKED_DAY = re.compile(rf"^({_ERA})(\d\d)(\d\d)(\d\d)$", re.IGNORECASE)  # S450301
_EMPTY_DATES = ((1900, 1, 0), (1899, 12, 30))  # as spreadsheets show a date of zero
_EARLIEST, _LATEST = 600, 2100  # Japan's oldest buildings are of the seventh century
_DASH = r" ?(?:[-~〜–—―‐]|から|to) ?"
_FROM, _UNTIL = " ?(?:以降|以後)", " ?(?:以前|まで)"
# Each pattern, whether the span runs up to its date, and whether it takes that date in.
_OPEN_ENDS = (
    (rf"(?:{_DASH}|<= ?|[≤≦] ?|until |up to )(.+?)(?:{_UNTIL})?|(.+?)(?:{_UNTIL}| or (?:earlier|before))", True, True),
    (rf"(.+?)(?:{_DASH}|{_FROM}| or (?:later|after)|[+])|(?:>= ?|[≥≧] ?|since |from )(.+)", False, True),
    (r"(?:pre[- ]?|before |< ?)(.+)|(.+?)より前", True, False),
    (r"(?:after |> ?)(.+)|(.+?)より後", False, False),
)
_UNKNOWN: Years = (math.nan, math.nan)
# PLATEAU's codes for a structure, which are those of MLIT's basic survey for city planning. The last three say none.
PLATEAU_STRUCTURES = {
    "601": "木造・土蔵造",
    "602": "鉄骨鉄筋コンクリート造",
    "603": "鉄筋コンクリート造",
    "604": "鉄骨造",
    "605": "軽量鉄骨造",
    "606": "レンガ造・コンクリートブロック造・石造",
    "610": "非木造",
    "611": "不明",
    "612": "簡易耐火",
    "613": "耐火",
}


def structure_key(text: str) -> str:
    """So that RC, RC造 and ｒｃ are one name."""
    return name_key(text).removesuffix("造")


def abbreviation(text: str) -> str:
    """The structure's key, as engineers shorten it: 鉄筋コンクリート造 is rc."""
    return _ABBREVIATIONS.get(structure_key(text), structure_key(text))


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


def _date(text: str) -> Years:
    """The months of one year, month or day."""
    text = re.sub(r"(?<=\d{4})\.0+$|(?<=[\d年月日)])(度|頃|ごろ|築|新築|建築|建|竣工)$|^西暦", "", text.strip())
    if span := _NAMED_SPANS.get(re.sub("時代$|期$", "", text)):
        return span
    text = _PACKED_DAY.sub(r"\1\2.\3.\4", re.sub(r"(?<=[年月])[月日]+不[詳明]$", "", text))
    year, month, day = fields_of(_YEAR_AND_MONTH.sub(r"\1\2年\3月", text))
    if not _EARLIEST <= year <= _LATEST or month > 12 or day > 31 or (year, month, day) in _EMPTY_DATES:
        return _UNKNOWN
    return (100 * year + month,) * 2 if month > 0 else (100 * year + 1, 100 * year + 12)


def _month_before(month: float) -> float:
    return month - (89 if month % 100 == 1 else 1)


def _month_after(month: float) -> float:
    return month + (89 if month % 100 == 12 else 1)


def _open_ended(text: str) -> Iterator[Years]:
    """Spans with one end. A day is within its month, so that month is on both sides of it."""
    for pattern, is_until, takes_in_its_end in _OPEN_ENDS:
        if found := re.fullmatch(pattern, text, re.IGNORECASE):
            first, last = _date(end := found[found.lastindex or 0])
            if not takes_in_its_end and not fields_of(end)[2] > is_until:
                first, last = _month_after(last), _month_before(first)
            yield (-math.inf, last) if is_until else (first, math.inf)


def _between(start: str, end: str) -> Years:
    shared = re.match(rf"{_ERA}|\d\d(?=\d\d)", start)  # the era or the century, which the end may leave out
    is_short = re.match(r"\d\d?\b|\d\d?年", end)
    return _date(start)[0], _date(shared[0] + end if shared and is_short else end)[1]


def _readings(text: str) -> Iterator[Years]:
    """Each way in which the whole text might be a date or a span, the plainest first."""
    yield _date(text)
    yield from _open_ended(text)
    closed = re.sub(f"{_UNTIL}$", "", text)
    for link in re.finditer(rf"{_FROM}(?:{_DASH}| ?[、,] ?| )?|{_DASH}", closed):  # a date may have dashes of its own
        yield _between(closed[: link.start()], closed[link.end() :])
    if found := re.fullmatch(r"(.+0)(?:年代|s)", text):
        yield _date(found[1])[0], _date(found[1])[1] + 100 * 9


def years(text: str) -> Years | None:
    """From a year, a date or a span: 1970, 昭和45年3月, S45.3.1, 昭和36～45年, 1981年以降, -1960, 旧耐震."""
    text = re.sub(r"基準$|(?<=[前降後])[にの]?(着工|建築|竣工|完成)$", "", in_figures(plain(text)))
    return next(((first, last) for first, last in _readings(text) if first <= last), None)


def may_be_a_year(text: str) -> bool:
    """Whether text that `years` cannot read still says something of the date, which no assumption may override."""
    text = in_figures(plain(text))
    is_blank = re.fullmatch(r"-?[09][-/.09]*|-1|0001", text)
    return not is_blank and not years(text) and bool(re.search(r"\d|明治|大正|昭和|平成|令和|江戸|耐震|戦", text))


def as_whole_years(span: Years | None) -> Years | None:
    """A span that ends with the old seismic code, in May 1981, belongs with those that end in 1980."""
    return (span[0], _END_OF_1980) if span and span[0] <= _END_OF_1980 < span[1] < _NEW_CODE else span


def is_part_of(part: str, whole: str) -> bool:
    """Whether one structure or span of years is among those that another stands for."""
    if (inner := years(part)) and (outer := years(whole)):
        return inner != outer and outer[0] <= inner[0] and inner[1] <= outer[1]
    kind = family(whole)
    if kind and structure_key(whole) in GENERAL_NAMES[kind]:
        return family(part) == kind or (kind == NON_WOOD and name_key(part) == "その他")
    return False
