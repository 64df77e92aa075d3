"""A cell is trimmed text, a workbook's own number or time, or Unusable. An empty one is ""."""

import re
from dataclasses import dataclass

_BLANKS = " \t\n\u00a0\u202f\u2009\u200b\ufeff\u3000"
# As spreadsheets in the common languages write them into CSV, or keep them when values are pasted.
_ERROR_WORDS = (
    "REF|VALUE|NAME|NUM|NULL|DIV/0|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|BEZUG|WERT|ZAHL|VALEUR|"
    "NOM|NOMBRE|VALOR|VALORE|NOME|RIF|VERW|WAARDE|NAAM|GETAL|DEEL/0|ADR|ARG|NAZWA|DZIEL/0"
)
_ERROR = re.compile(
    rf"#(?:N/[ADB]|NV|N\.A\.|[¡¿]?(?:{_ERROR_WORDS})[!?]|GETTING_DATA|#{{3,}})|Err:\d{{3}}", re.IGNORECASE
)


@dataclass(frozen=True)
class Unusable:
    """A cell that has no value, though it is not empty. No field takes it."""

    what: str
    remedy: str

    def __repr__(self) -> str:
        return self.what


def error_cell(code: str) -> Unusable:
    return Unusable(f"the error {code[:20]}", "correct or empty the cell")


def uncalculated(formula: str) -> Unusable:
    """A program that writes a workbook stores no result, or 0 in its place."""
    named = f"the formula ={formula[:60]}" if formula else "a formula"
    return Unusable(
        f"{named} with no result",
        "it is not calculated, so open the workbook in a spreadsheet, recalculate it and save it again",
    )


def text_cell(written: str) -> object:
    """Also undoes the two ways of keeping a cell as text: `="007"` and `'007`."""
    text = written.strip(_BLANKS)
    if text[:1] not in "='#E":
        return text
    if formula := re.fullmatch(r'="(.*)"', text):
        return formula[1]
    if _ERROR.fullmatch(text):
        return error_cell(text)
    return text[1:] if re.match(r"'[-+=@0-9]", text) else text


def cell_name(row: int, position: int) -> str:
    """Such as `AB12`. Positions count from 0."""
    letters = ""
    while position >= 0:
        position, letter = divmod(position, 26)
        letters, position = chr(ord("A") + letter) + letters, position - 1
    return f"{letters}{row}"
