"""The task after the shuffle, which streams one sorted partition through the monitor.

The monitor names a row by its position in the partition, and may name any row at the very end. So
the columns of the order, and no others, go to a temporary file, where the named rows are looked up.
"""

import json
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import chain
from tempfile import TemporaryFile
from typing import IO, Any

import pyarrow
from pyarrow import compute
from pyspark import TaskContext
from pyspark.sql import types

from .. import _options, _tables
from ._job import Job, Split

NOTE = -1
"""The `property` of the one row in which a partition sums itself up."""

_BATCH_ROWS = 10_000
# The columns of the results, each with its type in Spark and in Arrow. Those of `_places` follow.
_RESULTS: dict[str, tuple[types.DataType, Any]] = {
    "partition": (types.LongType(), pyarrow.int64()),
    "property": (types.LongType(), pyarrow.int64()),
    # Its position among those of the property in this partition.
    "index": (types.LongType(), pyarrow.int64()),
    "pending": (types.BooleanType(), pyarrow.bool_()),
    # Whether it names no value, so that the log has it at most once.
    "once": (types.BooleanType(), pyarrow.bool_()),
    "value": (types.StringType(), pyarrow.string()),
    "bindings": (
        types.MapType(types.StringType(), types.StringType()),
        pyarrow.map_(pyarrow.string(), pyarrow.string()),
    ),
    "assignments": (types.LongType(), pyarrow.int64()),
    "at_end": (types.BooleanType(), pyarrow.bool_()),
    "due": (types.StringType(), pyarrow.string()),
    # The note, or the whole violation if the driver may need it.
    "json": (types.StringType(), pyarrow.string()),
}


def schema(job: Job, rows: types.StructType) -> types.StructType:
    kinds = {it.name: it.dataType for it in rows}
    columns = {name: kind for name, (kind, _) in _RESULTS.items()}
    columns |= {name: kinds.get(name, types.LongType()) for name in _places(job)}
    return types.StructType([types.StructField(*it) for it in columns.items()])


def check_partition(job: Job, split: Split, batches: Iterable[Any]) -> Iterator[Any]:
    """A row for each violation, and a `NOTE`. An empty partition has neither."""
    batches = filter(len, batches)
    if (first := next(batches, None)) is None:
        return
    with TemporaryFile() as file:
        spool = _Spool(job, first, file)
        rows = (job.restored(spool.add(batch)) for batch in chain([first], batches))
        reader = pyarrow.RecordBatchReader.from_batches(job.restored(first).schema, rows)
        checker = job.checker(split)
        limits = _options.limits(
            job.options, 0 if checker.is_streaming else _options.DEFAULT_TIMEOUT
        )
        text, lists = checker.check([_tables.stream(reader)], _options.layout(job.options), limits)
        results = list(_results(split, lists))
        lines = sorted({it["line"] for result in results for it in _placed(result["violation"])})
        places = spool.rows_at(lines)

    for result in results:
        violation = result["violation"]
        result["place"] = bisect_left(lines, violation["line"])
        if result["index"] < job.listed or result["once"]:
            for it in _placed(violation):
                at = bisect_left(lines, it["line"])
                it["ordering"] = {
                    name: places[alias][at].as_py() for alias, name in job.ordering().items()
                }
            result["json"] = json.dumps(violation, default=str)
    note = json.loads(text) | {
        "positions": list(split.properties),
        "count": sum(not it["once"] for it in results),
        "has_ties": spool.has_ties,
    }
    results.append({"property": NOTE, "json": json.dumps(note)})
    for start in range(0, len(results), _BATCH_ROWS):
        yield _batch(results[start : start + _BATCH_ROWS], places)


def _places(job: Job) -> list[str]:
    return list(dict.fromkeys([*job.sort_key(), *job.ordering()]))


def _results(split: Split, lists: list[list[str]]) -> Iterator[dict[str, Any]]:
    for position, texts in zip(split.properties, lists, strict=True):
        both = ((bool(pending), it) for pending in (0, 1) for it in json.loads(texts[pending]))
        for index, (pending, violation) in enumerate(both):
            yield {name: violation.get(name) for name in ("value", "at_end", "due")} | {
                "property": position,
                "index": index,
                "pending": pending,
                "once": violation["value"] is None and not violation["bindings"],
                "bindings": list(violation["bindings"].items()),
                "assignments": min(violation.get("assignments", 1), 2**63 - 1),
                "violation": violation,
            }


def _placed(violation: dict[str, Any]) -> list[dict[str, Any]]:
    """The violation and its events, each of which has a line."""
    came = violation.get("came")
    return [violation, *violation.get("earlier", ()), *([came] if came else ())]


def _batch(results: list[dict[str, Any]], places: Any) -> Any:
    context = TaskContext.get()
    common = {"partition": context.partitionId() if context else 0}
    columns = {
        name: pyarrow.array([it.get(name, common.get(name)) for it in results], kind)
        for name, (_, kind) in _RESULTS.items()
    }
    rows = places.take(pyarrow.array([it.get("place") for it in results], pyarrow.int64()))
    columns |= {name: rows[name].combine_chunks() for name in rows.column_names}
    return pyarrow.RecordBatch.from_pydict(columns)


class _Spool:
    """The places of the rows that have gone by."""

    has_ties = False
    """Whether two rows of a group are equal in the order, which leaves theirs to chance."""

    def __init__(self, job: Job, first: Any, file: IO[bytes]) -> None:
        self._file, self._places, self._key = file, _places(job), [*job.sort_key(), "group"]
        self._writer = pyarrow.ipc.new_stream(file, first.select(self._places).schema)
        self._last = first.select(self._key).slice(0, 0)

    def add(self, batch: Any) -> Any:
        self._writer.write_batch(batch.select(self._places))
        if not self.has_ties:
            keys = pyarrow.Table.from_batches([self._last, batch.select(self._key)])
            before, after = keys.slice(0, len(keys) - 1), keys.slice(1)
            has_group = compute.not_equal(compute.bit_wise_and(after["group"], 1), 0)
            same = map(compute.equal, before.columns, after.columns)
            self.has_ties = bool(compute.any(reduce(compute.and_, same, has_group)).as_py())
            self._last = batch.select(self._key).slice(len(batch) - 1)
        return batch

    def rows_at(self, lines: list[int]) -> Any:
        """A table with the rows at these rising positions, from 1."""
        self._writer.close()
        self._file.seek(0)
        reader, found, start = pyarrow.ipc.open_stream(self._file), [], 1
        for batch in reader:
            end = start + len(batch)
            inside = lines[bisect_left(lines, start) : bisect_left(lines, end)]
            found.append(batch.take(pyarrow.array([it - start for it in inside], pyarrow.int64())))
            start = end
        return pyarrow.Table.from_batches(found, reader.schema).combine_chunks()
