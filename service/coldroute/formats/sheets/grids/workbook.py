"""The sheets of a workbook, whose kind is told by its content, whatever its name."""

from coldroute.formats.sheets.grids.grid import Grid
from coldroute.formats.sheets.grids.limits import TooLargeError
from coldroute_schemas.errors import InputError, shown

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def workbook_grids(data: bytes, source: str) -> list[Grid]:
    """Each visible sheet, the one that was left open first."""
    from coldroute.formats.sheets.grids import ods, package, xls, xlsx  # A CSV file need not wait for these.

    kind = ".xlsx" if data.startswith(_ZIP) else ".xls"
    try:
        if kind == ".xls":
            if _ENCRYPTED in data:
                raise ValueError("it has a password")
            return xls.xls_grids(data)
        parts = package.Package(data)
        if "content.xml" in parts:
            kind = ".ods"
            return ods.ods_grids(parts)
        return list(xlsx.xlsx_grids(parts))
    except TooLargeError:
        raise
    except Exception as error:  # A damaged file fails in the zip, the XML or xlrd, in many ways.
        fault = f"cannot be read as an {kind} workbook: {shown(str(error))}"
        raise InputError(f"{fault}; save it as .xlsx or CSV, without a password", source=source) from None
