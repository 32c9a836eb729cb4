"""The tables that the benchmarks print for the docs."""

from collections.abc import Iterable, Sequence


def table_row(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def table(head: Sequence[str], rows: Iterable[Iterable[object]] = ()) -> str:
    return "\n".join([table_row(head), "|---" * len(head) + "|", *map(table_row, rows)])
