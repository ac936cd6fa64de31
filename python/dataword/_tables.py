"""From the logs that a user passes to the sources of the native module.

A table goes through the Arrow C stream interface. pandas and Polars export every column, and fail on
some types or garble them. So their frames are prepared here, and only the columns that are read.
"""

import json
import os
import sys
import warnings
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from . import _native
from ._errors import Error
from ._options import StrPath

if TYPE_CHECKING:
    import pandas


class ArrowStream(Protocol):
    """A table or a stream of pandas, Polars, pyarrow, DuckDB or any other user of Arrow."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


Log: TypeAlias = "StrPath | ArrowStream | pandas.DataFrame"
Source: TypeAlias = str | tuple[str, object, bool]

NAME = "<table>"
# Any other may make its batches as they are asked for, and is not kept whole.
_IN_MEMORY = (("pyarrow", "Table"), ("pyarrow", "RecordBatch"), ("polars", "DataFrame"))


def sources(logs: Sequence[Log], checker: _native.Checker, layout: str) -> list[Source]:
    names = [NAME] if len(logs) == 1 else [f"<table {at + 1}>" for at in range(len(logs))]
    return [_source(log, name, checker, layout) for log, name in zip(logs, names, strict=True)]


def stream(table: ArrowStream, name: str = NAME) -> Source:
    is_in_memory = any(_is_a(table, module, kind) for module, kind in _IN_MEMORY)
    return name, table.__arrow_c_stream__(), is_in_memory


def columns_read(checker: _native.Checker, empty: ArrowStream, layout: str) -> list[str]:
    """The fields that a check reads in tables with the schema of `empty`."""
    survey, _ = checker.keys(stream(empty), [], layout, "{}")
    return list(json.loads(survey)["fields"])


def is_read(column: str, fields: Collection[str]) -> bool:
    """Whether `column` is one of the `fields`, or is a struct that has one."""
    return any(field == column or field.startswith(f"{column}.") for field in fields)


def _source(log: Any, name: str, checker: _native.Checker, layout: str) -> Source:
    if isinstance(log, str | os.PathLike):
        return os.fsdecode(log)
    if _is_a(log, "pandas", "DataFrame"):
        return stream(_from_pandas(log, checker, layout), name)
    if _is_a(log, "pyspark.sql", "DataFrame"):
        raise TypeError("a Spark frame is checked by dataword.spark.check")
    if _is_a(log, "polars", "LazyFrame") or _is_a(log, "polars", "DataFrame"):
        return stream(_from_polars(log.lazy(), checker, layout), name)
    if hasattr(log, "__arrow_c_stream__"):
        return stream(log, name)
    raise TypeError(
        f"a log is a path, or a pandas, Polars or Arrow table, not {type(log).__name__}"
    )


def _is_a(log: object, module: str, kind: str) -> bool:
    """Imports nothing: there is no instance from a module that has not been imported."""
    return isinstance(log, getattr(sys.modules.get(module), kind, ()))


def _from_pandas(frame: "pandas.DataFrame", checker: _native.Checker, layout: str) -> Any:
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError("a pandas frame needs pyarrow: pip install 'dataword[pandas]'") from error

    columns: list[tuple[str, Any]] = [(str(name), column) for name, column in frame.items()]
    columns += [
        (str(name), frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    names = [name for name, _ in columns]
    empty = pyarrow.table([pyarrow.nulls(0)] * len(names), names=names)
    fields = _fields(checker, empty, names, layout)
    # The other columns stay as nulls, so that numbers and messages are those of the whole frame.
    unread = pyarrow.nulls(len(frame))
    arrays = [_array(column) if is_read(name, fields) else unread for name, column in columns]
    return pyarrow.table(arrays, names=names)


def _from_polars(frame: Any, checker: _native.Checker, layout: str) -> Any:
    polars, schema = sys.modules["polars"], frame.collect_schema()
    empty = polars.DataFrame(schema=dict.fromkeys(schema, polars.String))
    fields = _fields(checker, empty, schema.names(), layout)

    def column(name: str) -> Any:
        if not is_read(name, fields) or schema[name] == polars.Null:
            return polars.repeat(None, polars.len(), dtype=polars.Boolean).alias(name)
        own = polars.nth(schema.names().index(name))
        if schema[name] == polars.Object:
            return own.map_elements(_text, return_dtype=polars.String)
        return own.cast(polars.String) if str(schema[name]).endswith("Int128") else own

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", polars.exceptions.PolarsInefficientMapWarning)
        return frame.select(map(column, schema)).collect()


def _fields(checker: _native.Checker, empty: Any, names: list[str], layout: str) -> list[str]:
    """As `columns_read`, where `empty` has only the `names` of the columns and not their types."""
    try:
        return columns_read(checker, empty, layout)
    except Error:
        # The field may be inside a column of structs. If not, the check reports it.
        return names


def _array(column: Any) -> Any:
    import pyarrow

    # pyarrow would cast mixed objects to one type, and a time to a date with them.
    if column.dtype != object or len(set(map(type, column.dropna()))) <= 1:
        with suppress(pyarrow.ArrowException, TypeError, OverflowError):
            array = pyarrow.array(column, from_pandas=True)
            kind = array.type.value_type if pyarrow.types.is_dictionary(array.type) else array.type
            if not isinstance(kind, pyarrow.ExtensionType):
                return array
    # Mixed objects, huge numbers, periods and the like are what `to_csv` makes of them.
    texts = [_text(cell) for cell in column]
    return pyarrow.array(texts, pyarrow.large_string(), mask=pyarrow.array(column.isna()))


def _text(cell: Any) -> str:
    """Booleans and whole numbers are spelt as in a column that holds nothing else."""
    cell = cell.item() if _is_a(cell, "numpy", "number") or _is_a(cell, "numpy", "bool_") else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
