"""Reading one file, without the cost of validating a whole case."""

import openpyxl

from smelterplan.inputs.case.frames import canonical
from smelterplan.inputs.case.schema import TABLES
from smelterplan.inputs.reading.batch import read_batch
from smelterplan.inputs.reading.cells import Style


def batch_of(path, content=None, **style):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_batch([path], Style(**style))


def table_of(path, content=None, **style):
    batch = batch_of(path, content, **style)
    assert batch.faults == []
    ((name, frame),) = batch.tables.items()
    return canonical(TABLES[name], frame)


def faults_of(path, content=None, **style):
    return "\n".join(map(str, batch_of(path, content, **style).faults))


def workbook(path, sheets, formats=None, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)
    return path


def csv_files(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in tables]
