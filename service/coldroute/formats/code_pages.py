"""Guesses the code page of a file that is not Unicode.

An order sheet has too few words for statistics alone, so the usual suspects are tried first.
"""

import re
import unicodedata
from itertools import pairwise

_WESTERN = "cp1252"
_OTHER_LATIN = ("cp1250", "mac_roman", "cp850")
_OTHER_SCRIPTS = ("cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1255", "cp1256", "cp874")
_CITIES_OF_CODE_PAGE = {
    "cp1250": "Belgrade Bratislava Bucharest Budapest Ljubljana Prague Sarajevo Tirane Warsaw Zagreb",
    "cp1251": "Almaty Kiev Kyiv Minsk Moscow Novosibirsk Samara Skopje Sofia Yekaterinburg",
    "cp1253": "Athens Nicosia",
    "cp1254": "Baku Istanbul",
    "cp1255": "Jerusalem",
    "cp1256": "Amman Baghdad Cairo Dubai Riyadh Tehran",
    "cp1257": "Riga Tallinn Vilnius",
    "cp874": "Bangkok",
    "cp932": "Tokyo",
    "cp949": "Seoul",
    "big5": "Hong_Kong Macau Taipei",
    "gb18030": "Shanghai Urumqi",
}
_WORD_WITH_HIGH_CHARACTERS = re.compile(r"[A-Za-z]?(?:[^\x00-\x7f]+[A-Za-z]?)+")
_PUNCTUATION = "\u2018\u2019\u201c\u201d\u2013\u2014\u2026\u00a0\u00ab\u00bb\u00b0\u00ae\u2122"
_SAMPLE_CHARACTERS = 200_000


def likeliest_code_page(data: bytes, timezone: str | None) -> str:
    """The first that reads naturally of: the one of Windows in that time zone, the Latin ones, the rest."""
    city = (timezone or "").rpartition("/")[2]
    local = [name for name, cities in _CITIES_OF_CODE_PAGE.items() if city in cities.split()]
    oddities = {}
    for name in (*local, _WESTERN, *_OTHER_LATIN):
        oddities[name] = _oddities(data, name)
        if not oddities[name]:
            return name

    from charset_normalizer import from_bytes

    ranked = [match.encoding for match in from_bytes(data, cp_isolation=list(_OTHER_SCRIPTS), threshold=1)]
    oddities |= {name: _oddities(data, name) for name in (*ranked, *_OTHER_SCRIPTS)}
    return min(oddities, key=oddities.__getitem__)


def _oddities(data: bytes, encoding: str) -> float:
    """Counts what real words do not have, such as a change of script or a symbol among the letters."""
    try:
        text = data.decode(encoding)[:_SAMPLE_CHARACTERS]
    except UnicodeDecodeError:
        return float("inf")
    words = set(_WORD_WITH_HIGH_CHARACTERS.findall(text))
    return sum(_is_all_accents(word) + sum(_is_odd(*pair) for pair in pairwise(word)) for word in words)


def _is_all_accents(word: str) -> bool:
    return re.search("[\u00c0-\u024f]{4}", word) is not None


def _is_odd(first: str, second: str) -> bool:
    if first in _PUNCTUATION or second in _PUNCTUATION:
        return first.isalpha() and second in "\u2018\u201c\u2026"
    if _script(first) != _script(second) or _script(first) in ("", "HALFWIDTH"):
        return True
    return first.islower() and second.isupper()


def _script(character: str) -> str:
    if unicodedata.category(character)[0] not in "LM" and not "\u3000" <= character <= "\u30ff":
        return ""
    script = unicodedata.name(character, "").partition(" ")[0]
    return "CJK" if "\u3000" <= character <= "\u30ff" else script
