"""What the driver tells each task: the rules, and which columns of the frame play which part."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pyarrow
from pyspark.sql.types import DataType, StructType

from .. import _native, _options, _tables
from .._errors import Diagnostic, InputError
from .._model import Model


@dataclass(frozen=True)
class Split:
    """The properties for which the log is split in one way."""

    per: tuple[str, ...]
    """With none, it is split by value."""
    properties: dict[int, str] = field(default_factory=dict)
    """Their positions in the file, and their names."""
    needs_one_part: set[int] = field(default_factory=set)
    """Those that hold if they hold on some partition."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """A column goes by its position in the user's frame, since its name may be anything."""

    rules: Model
    options: Mapping[str, Any]
    first: int
    ongoing: bool
    show: int
    names: Sequence[str]
    kept: Sequence[int]
    """The columns that are read or that give the order. No other is shuffled."""
    order: Sequence[int]
    is_timed: bool
    times: Sequence[int] = ()
    last_time: int | None = None

    @classmethod
    def new(
        cls,
        rules: Model,
        schema: StructType,
        order: Sequence[str],
        options: Mapping[str, Any],
        first: int,
        ongoing: bool,
        show: int,
    ) -> Self:
        """Raises where a field is missing, before any row has been read."""
        names = schema.names
        empty = pyarrow.table([pyarrow.nulls(0, _shape(it.dataType)) for it in schema], names=names)
        checker = rules._model.checker(0, ongoing, None, _options.limits(options))
        fields = _tables.columns_read(checker, empty, _options.layout(options))
        try:
            _tables.columns_read(checker, empty, _options.layout({**options, "sort": True}))
            is_timed = True
        except InputError:
            is_timed = False
        if not is_timed and not order:
            message = "a Spark frame has no order of its own, and this one has no time"
            help = "time= names the column of the times, and order= any column to sort by"
            raise InputError(Diagnostic(message, help))
        ties = [_position(name, names) for name in order]
        kept = [at for at, name in enumerate(names) if at in ties or _tables.is_read(name, fields)]
        return cls(
            rules=rules,
            options={"threads": 1, **options},
            first=first,
            ongoing=ongoing,
            show=show,
            names=names,
            kept=kept,
            order=ties,
            is_timed=is_timed,
        )

    def knowing(self, time: str | None, last_time: int | None) -> Self:
        """With what the survey has found: the fields of the time, and the log's last one."""
        fields = [time, *time.split(",")] if time and self.is_timed else []
        times = [at for at in self.kept if _tables.is_read(self.names[at], fields)]
        return replace(self, times=times, last_time=last_time)

    @staticmethod
    def alias(column: int) -> str:
        return f"c{column}"

    @property
    def listed(self) -> int:
        """How many violations of a property the driver fetches. The verdict needs one."""
        return max(self.first, 1)

    def sort_key(self) -> list[str]:
        return ["seconds", "nanoseconds", *map(self.alias, self.order)]

    def ordering(self) -> dict[str, str]:
        """The aliases and the names of the columns by which a report points to a row."""
        return {self.alias(at): self.names[at] for at in (*self.times, *self.order)}

    def checker(self, split: Split | None = None) -> _native.Checker:
        model = self.rules._model
        model = model.only(list(split.properties.values())) if split else model
        return model.checker(self.show, self.ongoing, self.last_time, _options.limits(self.options))

    def restored(self, batch: Any) -> Any:
        """The batch with the user's columns in their places, of which those not kept are null."""
        unread = pyarrow.nulls(len(batch))
        columns = [
            batch[self.alias(at)] if at in self.kept else unread for at in range(len(self.names))
        ]
        return pyarrow.RecordBatch.from_arrays(columns, names=list(self.names))


def _shape(kind: DataType) -> Any:
    """An Arrow type with the same nested names."""
    if isinstance(kind, StructType):
        return pyarrow.struct([(it.name, _shape(it.dataType)) for it in kind])
    return pyarrow.null()


def _position(name: str, names: Sequence[str]) -> int:
    if names.count(name) != 1:
        message = f"order= must name one column, and {names.count(name)} are named `{name}`"
        raise InputError(Diagnostic(message, f"the frame has {', '.join(names)}"))
    return names.index(name)
