"""Write the rows of a Parquet file as CSV, to be read like any table."""

import io
from collections.abc import Iterator
from typing import IO, Any

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.tables.dialect import Schema, quoted
from drsub_cli.inputs.tables.refusals import CHUNK, limit_size, on_failure

_BATCH_ROWS = 2**16


def as_csv(stream: IO[bytes], max_size: int, schema: Schema) -> Iterator[bytes]:
    """Yield the header and the rows. A column of lists, or of bytes that are no text, is empty."""
    try:
        import pyarrow  # noqa: F401
    except ImportError:
        raise DrsubError(
            "is a Parquet file, which needs pyarrow. Run `pip install pyarrow`, or save it as CSV."
        ) from None
    with on_failure("this Parquet file is damaged ({:.80}). Save it again, or as CSV."):
        yield from _lines(stream, max_size, schema)


def _lines(stream: IO[bytes], max_size: int, schema: Schema) -> Iterator[bytes]:
    import pyarrow as pa
    from pyarrow import csv, parquet

    file = parquet.ParquetFile(stream)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    limit_size(sum(group.total_byte_size for group in groups), max_size)
    titles, counted = _columns(file.schema_arrow, schema)
    flat = [
        f.name for f in file.schema_arrow if f.name in titles and not pa.types.is_nested(f.type)
    ]
    yield (",".join(map(quoted, titles.values())) + "\n").encode()

    # Text stays a dictionary until it is written, as a small file can repeat one long label.
    file = parquet.ParquetFile(stream, read_dictionary=flat)
    for batch in file.iter_batches(_BATCH_ROWS, columns=flat, use_threads=False):
        columns = [_writable(batch[name] if name in flat else None, len(batch)) for name in titles]
        if counted is not None:
            columns[0], counted = pa.array(counted[: len(batch)]), counted[len(batch) :]
        table, step = pa.table(columns, list(titles)), 1 + 8 * CHUNK // sum(map(_widest, columns))
        for start in range(0, len(table), step):
            rows = io.BytesIO()
            csv.write_csv(table.slice(start, step), rows, csv.WriteOptions(include_header=False))
            yield rows.getvalue()


def _columns(stored: Any, schema: Schema) -> tuple[dict[str, str], range | None]:
    """Return each column's title by its name, and pandas's index if only its range is stored.

    The index comes first, as it does in a CSV. But one level of numbers is no end of an edge.
    """
    index = (stored.pandas_metadata or {}).get("index_columns", [])
    titles = {name: name for name in stored.names if not name.startswith("__index_level_")}
    if len(index) > 1:
        return {name: titles.get(name, f"level_{i}") for i, name in enumerate(index)} | titles, None
    if not index:
        return titles, None
    level, counted, title = index[0], None, None
    if isinstance(level, dict):
        counted, title = range(level["start"], level["stop"], level["step"]), level["name"]
    name = level if counted is None else "\0"
    is_text = counted is None and "string" in str(stored.field(name).type)
    is_default = counted is not None and counted == range(len(counted)) and not title
    if is_default or (len(schema.names) > 2 and not is_text):
        return titles, None
    title = titles.pop(name, str(title or ""))
    return {name: title if schema.names else ""} | titles, counted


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
