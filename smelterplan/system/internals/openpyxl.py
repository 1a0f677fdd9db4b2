"""The XML behind a sheet that openpyxl streams."""

from typing import IO, Any


def sheet_xml(sheet: Any) -> IO[bytes]:
    """Open the XML of a sheet of a workbook that was loaded with `read_only`."""
    return sheet._get_source()
