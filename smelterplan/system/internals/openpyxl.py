"""The XML behind a sheet that openpyxl streams."""

from typing import IO, Any


def sheet_xml(sheet: Any) -> IO[bytes]:
    return sheet._get_source()
