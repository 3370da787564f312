"""Write the rows of a Parquet file as CSV, to be read like any table."""

import io
from collections.abc import Iterator
from typing import IO, Any

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.dialect import quoted
from drsub_cli.inputs.tables.refusals import CHUNK, limit_size, on_failure

_BATCH_ROWS = 2**16


def as_csv(stream: IO[bytes], max_size: int) -> Iterator[bytes]:
    """Yield the header and the rows. A column of lists, or of bytes that are no text, is empty."""
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        raise DrsubError(
            "is a Parquet file, which needs pyarrow. Run `pip install pyarrow`, or save it as CSV."
        ) from None
    with on_failure("this Parquet file is damaged ({:.80}). Save it again, or as CSV."):
        yield from _lines(stream, max_size)


def _lines(stream: IO[bytes], max_size: int) -> Iterator[bytes]:
    import pyarrow as pa
    from pyarrow import csv, parquet

    file = parquet.ParquetFile(stream)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    limit_size(sum(group.total_byte_size for group in groups), max_size)
    fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
    names = [field.name for field in fields]
    flat = [field.name for field in fields if not pa.types.is_nested(field.type)]
    yield (",".join(map(quoted, names)) + "\n").encode()

    # Text stays a dictionary until it is written, as a small file can repeat one long label.
    file = parquet.ParquetFile(stream, read_dictionary=flat)
    for batch in file.iter_batches(_BATCH_ROWS, columns=flat, use_threads=False):
        columns = [_writable(batch[name] if name in flat else None, len(batch)) for name in names]
        table, step = pa.table(columns, names), 1 + 8 * CHUNK // sum(map(_widest, columns))
        for start in range(0, len(table), step):
            rows = io.BytesIO()
            csv.write_csv(table.slice(start, step), rows, csv.WriteOptions(include_header=False))
            yield rows.getvalue()


def _writable(column: Any, rows: int) -> Any:
    import pyarrow as pa

    try:
        if column is not None:
            getattr(column, "dictionary", column[:1]).cast(pa.string())
            return column
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        pass
    return pa.nulls(rows)


def _widest(column: Any) -> int:
    """Return about the most bytes that a cell takes as text."""
    from pyarrow import compute

    if not hasattr(column, "dictionary"):
        return 20
    return 1 + (compute.max(compute.binary_length(column.dictionary.cast("string"))).as_py() or 0)
