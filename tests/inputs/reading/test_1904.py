"""A workbook may number its days from 1904. A date in General format is then another number."""

from datetime import date

import pytest
import xlsxwriter

from smelterplan.inputs.reading.batch import read_batch
from smelterplan.inputs.reading.cells import Style


def xlsx(path, from_1904, rows):
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def xls(path, from_1904, rows):
    book = pytest.importorskip("xlwt").Workbook()
    book.dates_1904, sheet = from_1904, book.add_sheet("Hoja1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(path)


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(("from_1904", "day"), [(False, 45366), (True, 43904)])
def test_the_fifteenth_of_march(tmp_path, small, write, from_1904, day):
    path = tmp_path / f"acid_contracts.{write.__name__}"
    first = small["acid_contracts"].dropna(axis=1).iloc[0].to_dict() | {"date": day}
    write(path, from_1904, [list(first), list(first.values())])
    batch = read_batch([path], Style())
    assert (batch.faults, batch.tables["acid_contracts"].date[0].date()) == ([], date(2024, 3, 15))
