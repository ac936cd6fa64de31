"""The violations of a report, and their places."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, overload


@dataclass(frozen=True, kw_only=True, slots=True)
class Placed:
    """Something that is at one row of a log."""

    file: str
    """The name of the log."""
    line: int | None = None
    """In a text file, the line, from 1."""
    row: int | None = None
    """In a table, the position from 0, as `frame.iloc` takes it."""
    ordering: Mapping[str, Any] = field(default_factory=dict)
    """A Spark frame has no positions. There it is the row's cells in the time and `order` columns."""

    @staticmethod
    def _place(data: dict[str, Any], tables: Collection[str]) -> dict[str, Any]:
        if "ordering" in data:
            return {"file": data["file"], "ordering": data["ordering"]}
        if data["file"] in tables:
            return {"file": data["file"], "row": data["line"] - 1}
        return {"file": data["file"], "line": data["line"]}


@dataclass(frozen=True, kw_only=True, slots=True)
class Event(Placed):
    """An event as a log has it."""

    tag: str
    value: str
    """Empty if it has none."""
    fields: Mapping[str, str]
    """Those that the property has conditions on."""

    @classmethod
    def _from_json(cls, data: dict[str, Any], tables: Collection[str]) -> Self:
        place = cls._place(data, tables)
        return cls(tag=data["tag"], value=data["value"], fields=data.get("fields", {}), **place)


@dataclass(frozen=True, kw_only=True, slots=True)
class Violation(Placed):
    """One way in which a log breaks a property.

    Its place is the first event after which nothing could mend it. With `at_end` it is the last
    event of the value, and with `due` the event that set the deadline. Only the first `show`
    violations of a property have `came`, `expected` and `earlier`.
    """

    value: str | None
    """The value at fault, if a single one is."""
    bindings: Mapping[str, str | None]
    """The `per` fields and the leading `forall` variables; `None` where the value does not matter."""
    assignments: int = 1
    """How many values it counts for: 1, unless a binding is `None`."""
    at_end: bool
    """Whether the log ended too early."""
    due: str | None = None
    """The deadline, as a number in the log's unit or else in ISO 8601."""
    came: Event | None = None
    """The event that broke the property."""
    expected: tuple[str, ...] = ()
    """What could have come, written as in a property."""
    earlier: tuple[Event, ...] = ()
    """The last earlier events of the value or the bindings, oldest first."""
    earlier_omitted: int = 0
    """How many more of them there are."""

    @classmethod
    def _from_json(cls, data: dict[str, Any], tables: Collection[str]) -> Self:
        came = data.get("came")
        return cls(
            value=data["value"],
            bindings=data["bindings"],
            assignments=data.get("assignments", 1),
            at_end=data["at_end"],
            due=data.get("due"),
            came=came and Event._from_json(came, tables),
            expected=tuple(data.get("expected", ())),
            earlier=tuple(Event._from_json(it, tables) for it in data.get("earlier", ())),
            earlier_omitted=data.get("earlier_omitted", 0),
            **cls._place(data, tables),
        )


class Violations(Sequence[Violation]):
    """A list that is parsed at its first use: a caller may want only the count of millions."""

    def __init__(self, text: str, tables: Collection[str] = ()) -> None:
        self._text, self._tables = text, tables

    @cached_property
    def _items(self) -> list[dict[str, Any]]:
        return list(json.loads(self._text))

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Violation]:
        return (Violation._from_json(it, self._tables) for it in self._items)

    @overload
    def __getitem__(self, at: int) -> Violation: ...
    @overload
    def __getitem__(self, at: slice) -> list[Violation]: ...
    def __getitem__(self, at: int | slice) -> Violation | list[Violation]:
        if isinstance(at, slice):
            return [Violation._from_json(it, self._tables) for it in self._items[at]]
        return Violation._from_json(self._items[at], self._tables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self)} violations>" if len(self) > 1 else repr(list(self))
