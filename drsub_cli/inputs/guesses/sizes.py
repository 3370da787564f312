"""Tell a first row that gives sizes, such as `n m`, from an edge."""

from drsub_cli.errors import DrsubError
from drsub_cli.inputs.formats import counted, mtx, tabular
from drsub_cli.inputs.formats.counted import NO_COINCIDENCE, Sizes
from drsub_cli.inputs.guesses import remarks
from drsub_cli.inputs.tables.dialect import Dialect, whole_numbers
from drsub_cli.inputs.tables.text import Text
from drsub_cli.labelled import pairs
from drsub_cli.labelled.network import MAX_VERTICES, Network

_AS_SIZES = "use --format gset, or --format counted if the rows have a direction."


def guess_sizes(text: Text, dialect: Dialect) -> Network | None:
    """Read the file if its first row gives the sizes. If it is an edge, `dialect` gets any note."""
    sizes = counted.read_sizes(text, dialect)
    if not sizes or not sizes.below.sample or (dialect.named and not sizes.stands_out):
        return None
    n, m, stands_out, below = sizes
    sampled = whole_numbers(below.cells(*below.columns[:2]))
    may_fit = bool(sampled) and max(sampled) <= n
    if not (stands_out or may_fit or (m is not None and counted.may_count_rows(m, text))):
        return None  # So most edge lists are not read twice.
    if n > MAX_VERTICES and not stands_out:  # It is a long id, such as a user's.
        return None
    if below.width == n and (m is None or n > 3):
        remarks.refuse_matrix(below)
    table = tabular.read_table(text, below, "numbers" if may_fit else "labels")
    ends = tabular.ids(table)
    least, most = min(end.min() for end in ends), max(end.max() for end in ends)
    if least >= 0 and most <= n - (least == 0):
        network = tabular.declared(table, sizes.vertices)
        is_sizes = _counts_ids(network, sizes, dialect)
    else:
        network = tabular.labelled(table)
        is_sizes = _counts_labels(network, sizes)
    return counted.finish(network, table, sizes) if is_sizes else None


def doubt_vertex_rows(text: Text, dialect: Dialect) -> None:
    """Under `n m`, some programs give each vertex a row, and only then the edges."""
    if len(sizes := whole_numbers(dialect.sample[0])) != 2 or min(sizes) < 2:
        return
    (n, m), ids = sizes, whole_numbers(dialect.cells(0)[1 : sizes[0] + 1])
    is_counting = ids and ids[0] < 2 and ids == list(range(ids[0], ids[0] + len(ids)))
    if is_counting and mtx.count_rows(text.data, dialect.start) == 1 + n + m:
        fact = f"may list {n:,} vertices above its {m:,} edges, but each row was read as an edge."
        dialect.doubt(fact, "If so, remove the vertices' rows, and use --format counted.")


def _counts_ids(network: Network, sizes: Sizes, with_first_row: Dialect) -> bool:
    """Judge a first row whose n no id passes, and note any doubt."""
    n, m, stands_out, below = sizes
    count, from_zero = len(network.source), network.labels[0] == 0
    largest = network.labels[max(network.source.max(), network.target.max())]
    reaches_n = largest in (n - 1, n)
    if m is None:
        if count == n and not reaches_n:
            below.doubt(f"took '{n}' as the number of vertices.", "If it counts edges, remove it.")
        return True

    if stands_out:
        if _has_m_edges(network, sizes) or count > m > n:
            return True
        is_doubtful = count > 2
        if is_doubtful and (m > n or not from_zero):
            raise DrsubError(
                f"starts like a Gset file of {m:,} edges, but has {count:,} rows. It may be cut "
                f"short. To read it anyway, {_AS_SIZES} If '{sizes}' is an edge, give it a weight "
                "too."
            )
    elif _has_m_edges(network, sizes):
        first_edge = network.labels[network.source[0]], network.labels[network.target[0]]
        counts_down = n == m + 1 and first_edge == (m, m - 1)  # As a path may.
        is_likely = (from_zero and count > 1) or count >= NO_COINCIDENCE
        if m > n or count > m or (is_likely and not counts_down):
            below.doubt(f"took '{sizes}' as `n m`.", "If it is an edge, use --format edges.")
            return True
        is_doubtful = True
    else:
        is_doubtful = count > 2 and m > n and reaches_n
    if is_doubtful:
        with_first_row.doubt(f"took '{sizes}' as an edge.", f"If it is `n m`, {_AS_SIZES}")
    return False


def _counts_labels(network: Network, sizes: Sizes) -> bool:
    """Judge a first row above ids that are not 1 to n. There may still be n of them."""
    n, m, stands_out, below = sizes
    size, count, last = len(network.labels), len(network.source), network.labels[-1]
    if m is None:
        is_sizes = n in (size, count)
    else:
        is_long = count >= NO_COINCIDENCE
        passes_all_ids = isinstance(last, int) and m > last
        are_words = not any(str(label).isdecimal() for label in network.labels)
        is_exact = size == n and (stands_out or is_long or are_words)
        is_near = size <= n + 1 and ((stands_out and count > 3) or (is_long and passes_all_ids))
        is_sizes = (is_exact or is_near) and _has_m_edges(network, sizes)
    if is_sizes:
        fact = f"took '{sizes}' as sizes, though its ids are not 1 to {n}."
        below.doubt(fact, "The vertices are the ids that appear.")
    return is_sizes


def _has_m_edges(network: Network, sizes: Sizes) -> bool:
    """There are m rows, or 2m. If `n m` may be an edge, 2m rows must mirror each other."""
    n, m, stands_out, _ = sizes
    if m is None or len(network.source) != 2 * m:
        return len(network.source) == m
    return stands_out or m > n or pairs.mirrored(network.source, network.target, None)
