"""Parquet files. Rows are numbered as if the header were row 1."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from smelterplan.inputs.reading.grid import STORED, Grid, check_size, grid_from_arrow, refusal
from smelterplan.language.text import Text


def read_parquet(file: str, content: bytes) -> Grid:
    try:
        stored = pq.ParquetFile(pa.BufferReader(content))
        metadata = stored.metadata
        size = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
        check_size(file, rows=metadata.num_rows, columns=metadata.num_columns, size=size, unpacked=True)
        # Text stays packed, one copy of each, until its full size is known.
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=stored.schema.names).read()
        check_size(file, size=sum(map(_text_bytes, table.columns)), unpacked=True)
        names, columns = [], []
        for name, column in zip(table.column_names, table.columns, strict=True):
            if not name.startswith("__index_level_"):
                names.append(name)
                columns.append(pa.chunked_array([pa.array([name]), *_as_text(column).chunks], pa.string()))
    except (pa.ArrowException, OSError) as error:
        problem = Text("it cannot be read as a Parquet table of plain values ({reason})")
        raise refusal(file, problem(reason=str(error).splitlines()[0]), Text("write or copy it again")) from error
    return grid_from_arrow(file, pa.table(columns, names=names))


def _text_bytes(column: pa.ChunkedArray) -> int:
    """The size that a dictionary-encoded column of text will have once it is unpacked."""
    kind = column.type
    if not pa.types.is_dictionary(kind) or pa.types.is_primitive(kind.value_type):
        return 0
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(part, min_count=0).as_py() for part in lengths)


def _as_text(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.date32())
    text = column.cast(pa.string())
    if pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return pc.binary_join_element_wise(STORED, text, "")
    return text
