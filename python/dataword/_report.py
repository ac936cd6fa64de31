"""What a check found."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

from . import _html
from ._answers import Answer
from ._errors import inert
from ._violations import Violation, Violations

if TYPE_CHECKING:
    import pandas
    import polars

LogVerdict: TypeAlias = Literal["holds", "violated", "unknown"]

# The formats whose rows have positions in place of lines.
_TABLES = ("arrow", "parquet")
# The columns of every table of violations, each with its type in pandas and in Polars.
_COLUMNS = {
    "property": ("string", "String"),
    "value": ("string", "String"),
    "file": ("string", "String"),
    "line": ("Int64", "Int64"),
    "row": ("Int64", "Int64"),
    "at_end": ("bool", "Boolean"),
    "due": ("string", "String"),
    "pending": ("bool", "Boolean"),
    "assignments": ("uint64", "UInt64"),
}


@dataclass(frozen=True, kw_only=True)
class PropertyReport(Answer):
    """What a check found for one property."""

    name: str
    verdict: LogVerdict
    per: tuple[str, ...]
    """The fields that split the log into groups."""
    violating_values: int
    """How many values, or pairs of a group and an assignment of the leading variables, fail."""
    violations: Sequence[Violation] = field(repr=False)
    """In the order of the log; those that the end of the log makes come last."""
    pending: Sequence[Violation] = field(repr=False)
    """With `ongoing`, those that only the end of the log would make."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Answer):
    """What a check found. `report["name"]` is the part for one property."""

    verdict: LogVerdict
    """Violated if any property is, and otherwise unknown if any is."""
    events: int
    properties: tuple[PropertyReport, ...]
    """In the order of the file. A model of another kind has one, named after its file."""
    skipped: Mapping[str, int]
    """The counts of the rows that were passed over, such as `malformed` and `filtered`."""
    read: tuple[Mapping[str, Any], ...]
    """For each log, its `file` and `format`, and which fields gave the `tag`, `value` and `time`."""
    reason: str | None = None
    """What ran out, so that counts may be too low, or why the log fails where no violation shows it."""
    failed_assert: Mapping[str, Any] | None = None
    """For a program, the `line` and `text` of the assert that fails, and its `state`."""

    def __getitem__(self, name: str) -> PropertyReport:
        return {it.name: it for it in self.properties}[name]

    def __iter__(self) -> Iterator[str]:
        """The names of the properties."""
        return (it.name for it in self.properties)

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each violation, with a further column for each `per` field and variable."""
        import pandas

        columns = self._columns()
        types = {name: kind for name, (kind, _) in _COLUMNS.items()}
        return pandas.DataFrame(
            {name: pandas.Series(cells, dtype=types.get(name)) for name, cells in columns.items()}
        )

    def to_polars(self) -> "polars.DataFrame":
        """As `to_pandas`."""
        import polars

        types = {name: getattr(polars, kind) for name, (_, kind) in _COLUMNS.items()}
        return polars.DataFrame(self._columns(), schema_overrides=types)

    def __repr__(self) -> str:
        lines = [f"{self.verdict}: {self._summary()}"]
        for it in self.properties:
            count = f" by {it.violating_values:,}" if it.violating_values else ""
            lines.append(f"  {it.name}: {it.verdict}{count}")
        return "\n".join(map(inert, lines))

    def _repr_html_(self) -> str:
        counts = (
            {"property": it.name, "verdict": it.verdict, "violating values": it.violating_values}
            for it in self.properties
        )
        each = max(_html.MOST_ROWS // max(len(self.properties), 1), 1)
        first = chain.from_iterable(islice(_rows(it), each) for it in self.properties)
        hidden = {"assignments": None} | ({"file": None} if len(self.read) == 1 else {})
        shown = [
            row | hidden | {name: row[name] or None for name in ("at_end", "pending")}
            for row in islice(first, _html.MOST_ROWS)
        ]
        return _html.page(
            _html.heading(self.verdict, self._summary()),
            _html.table(counts),
            _html.table(shown, self._listed()),
        )

    def _summary(self) -> str:
        return f"{self.events:,} events checked" + (f"; {self.reason}" if self.reason else "")

    def _listed(self) -> int:
        """How many violations there are, with the pending ones."""
        return sum(len(it.violations) + len(it.pending) for it in self.properties)

    def _columns(self) -> dict[str, list[Any]]:
        rows = [row for it in self.properties for row in _rows(it)]
        names = dict.fromkeys(chain(_COLUMNS, chain.from_iterable(rows)))
        return {name: [row.get(name) for row in rows] for name in names}

    @classmethod
    def _from_json(cls, data: dict[str, Any], lists: list[list[str]]) -> Self:
        tables = {log["file"] for log in data["read"] if log["format"] in _TABLES}
        properties = tuple(
            PropertyReport(
                name=it["name"],
                verdict=it["verdict"],
                per=tuple(it.get("per", ())),
                violating_values=it["violating_values"],
                violations=Violations(violations, tables),
                pending=Violations(pending, tables),
            )
            for it, (violations, pending) in zip(data["properties"], lists, strict=True)
        )
        return cls(
            verdict=data["verdict"],
            events=data["events"],
            properties=properties,
            skipped={"filtered": 0, "empty": 0, "directives": 0} | data["skipped"],
            read=tuple(data["read"]),
            reason=data.get("reason"),
            failed_assert=data.get("failed_assert"),
        )


def _rows(report: PropertyReport) -> Iterator[dict[str, Any]]:
    for is_pending, violations in enumerate((report.violations, report.pending)):
        for it in violations:
            own = {"property": report.name, "pending": bool(is_pending)}
            row = {name: own[name] if name in own else getattr(it, name) for name in _COLUMNS}
            for prefix, more in (("binding", it.bindings), ("ordering", it.ordering)):
                for name, cell in more.items():
                    row[f"{prefix}:{name}" if name in row else name] = cell
            yield row
