"""The tasks before the shuffle, which read each batch of the user's frame by itself."""

import json
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pyarrow
from pyarrow import compute
from pyspark.sql.types import LongType, StructField, StructType

from .. import _native, _options, _tables
from .._errors import Diagnostic, Error, InputError, diagnostics
from ._job import Job, Split

SURVEY = "survey binary"
KEYS = ("seconds", "nanoseconds", "group")
MOST_WARNINGS = 10


@dataclass
class Survey:
    """What some rows of the log hold."""

    events: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    read: dict[str, Any] = field(default_factory=dict)
    last_time: int | None = None
    warnings: list[Diagnostic] = field(default_factory=list)

    @classmethod
    def of_log(cls, partitions: Iterable[bytes]) -> Self:
        """From the rows of `survey`. Raises the first error among them."""
        whole = cls()
        for part in map(pickle.loads, partitions):
            if isinstance(part, Error):
                raise part
            whole.add(part)
        if not whole.events:
            help = "every row is skipped" if whole.skipped.total() else None
            raise InputError(Diagnostic("the frame has no event", help))
        if count := whole.skipped["malformed"]:
            whole.warnings.append(Diagnostic(f"malformed rows are skipped: {count}"))
        return whole

    def add(self, other: "Survey") -> None:
        if self.events and other.events and self.read != other.read and self.last_time is not None:
            message = "the times of the frame are of different kinds or units"
            raise InputError(Diagnostic(message, "time_unit= or time_format= settles it"))
        self.read = self.read if self.events else other.read
        self.events += other.events
        self.skipped.update(other.skipped)
        times = (it.last_time for it in (self, other) if it.last_time is not None)
        self.last_time = max(times, default=None)
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))[:MOST_WARNINGS]


def survey(job: Job, batches: Iterable[Any]) -> Iterator[Any]:
    """One row, with a `Survey` or an `Error`: Spark would retry an exception and hide its class."""
    checker, whole = job.checker(), Survey()
    result: Survey | Error = whole
    try:
        for batch in batches:
            whole.add(_survey(job, checker, batch))
    except Error as error:
        result = error
    yield pyarrow.RecordBatch.from_pydict({"survey": [pickle.dumps(result)]})


def schema(rows: StructType) -> StructType:
    return StructType([*rows, *(StructField(name, LongType()) for name in KEYS)])


def keyed(job: Job, split: Split, batches: Iterable[Any]) -> Iterator[Any]:
    """The events with their `KEYS`. The number of a group is odd."""
    checker = job.checker()
    for batch in batches:
        _, (position, seconds, nanoseconds, group) = _read(job, checker, batch, split.per)
        has_group = compute.not_equal(group, 0)
        # A row with no value counts for properties such as `always not crash`, in any partition.
        group = compute.if_else(has_group, group, compute.multiply(position, 2))
        columns = [*batch.take(position).columns, seconds, nanoseconds, group]
        events = pyarrow.RecordBatch.from_arrays(columns, names=[*batch.schema.names, *KEYS])
        yield events.filter(has_group) if split.per else events


def _survey(job: Job, checker: _native.Checker, batch: Any) -> Survey:
    data, (position, *_) = _read(job, checker, batch, ())
    for column in job.order:
        if batch[job.alias(column)].take(position).null_count:
            raise InputError(Diagnostic(f"the order column `{job.names[column]}` has a null"))
    # The last warning counts this batch's malformed rows. One with no place may be untrue of the log.
    doubts = diagnostics(data["warnings"][: -1 if data["skipped"]["malformed"] else None])
    return Survey(
        data["events"],
        Counter(data["skipped"]),
        data["read"],
        data["last_time"] and int(data["last_time"]),
        [replace(it, location=None) for it in doubts if it.location],
    )


def _read(
    job: Job, checker: _native.Checker, batch: Any, per: Iterable[str]
) -> tuple[dict[str, Any], list[Any]]:
    table = _tables.stream(pyarrow.Table.from_batches([job.restored(batch)]))
    layout = _options.layout({**job.options, "sort": job.is_timed})
    try:
        text, columns = checker.keys(table, list(per), layout, _options.limits(job.options, 0))
    except Error as error:
        raise type(error)(*(_with_row(it, job, batch) for it in error.diagnostics)) from None
    data = json.loads(text)
    buffers = ([None, pyarrow.py_buffer(it)] for it in columns)
    return data, [pyarrow.Array.from_buffers(pyarrow.int64(), data["events"], it) for it in buffers]


def _with_row(mistake: Diagnostic, job: Job, batch: Any) -> Diagnostic:
    """A position in a batch means nothing to the user, so the message quotes the row."""
    if not mistake.location or (row := mistake.location.row) is None:
        return mistake
    cells = ", ".join(f"{job.names[at]}=`{batch[job.alias(at)][row]}`" for at in job.kept)
    return Diagnostic(f"in the row with {cells}: {mistake.message}", mistake.help)
