"""Puts the results of the partitions together, on the driver."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyspark.sql import Column, DataFrame, Row, Window
from pyspark.sql import functions as sql

from .._errors import Diagnostic, diagnostics, warn
from .._report import LogVerdict, PropertyReport, Report
from .._violations import Violation
from ._job import Job, Split
from ._keys import MOST_WARNINGS, Survey
from ._monitor import NOTE

_TIES = Diagnostic(
    "some rows of one group have the same time and order, so the verdict may rest on chance",
    "order= names a column that breaks the ties",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class SparkReport(Report):
    """A report with exact counts, whose lists and `to_pandas()` have only the first violations."""

    _results: DataFrame
    _violations: DataFrame
    _count: int

    def to_spark(self) -> DataFrame:
        """One row for each violation, in no order. The struct `ordering` has the cells of the row
        that it points to, in the time and `order` columns."""
        return self._violations

    def unpersist(self) -> None:
        """Frees the violations, which the cluster keeps. After it, `to_spark()` checks anew."""
        self._results.unpersist()

    def _listed(self) -> int:
        return self._count


def gather(job: Job, splits: Sequence[Split], survey: Survey, results: DataFrame) -> SparkReport:
    rows: dict[int, list[Row]] = {}
    for row in _for_driver(job, results):
        rows.setdefault(row.property, []).append(row)
    all_notes = [json.loads(row.json) for row in rows.get(NOTE, ())]
    reasons = [it["reason"] for it in all_notes if "reason" in it]

    properties, doubts, single = {}, list(survey.warnings), []
    for split in splits:
        notes = [it for it in all_notes if it["positions"] == list(split.properties)]
        doubts += _doubts(notes)
        for at, (position, name) in enumerate(split.properties.items()):
            parts = len(notes) if position in split.needs_one_part else None
            found = _of_whole_log(rows.get(position, []), parts)
            single += [f"{it.property} {it.partition}" for it in found if it.once]
            is_violated = any(not it.pending for it in found)
            properties[position] = PropertyReport(
                name=name,
                verdict=_verdict(is_violated, any("reason" in it for it in notes)),
                per=split.per,
                violating_values=sum(it["properties"][at]["violating_values"] for it in notes),
                **_lists(job, found),
            )
    warn(dict.fromkeys(doubts))

    ordered = tuple(properties[position] for position in sorted(properties))
    is_kept = ~sql.col("once") | sql.concat_ws(" ", "property", "partition").isin(single)
    return SparkReport(
        verdict=_verdict(any(it.verdict == "violated" for it in ordered), bool(reasons)),
        events=survey.events,
        properties=ordered,
        skipped={"filtered": 0, "empty": 0, "directives": 0} | dict(survey.skipped),
        read=(survey.read,),
        reason=min(reasons, default=None),
        _results=results,
        _violations=results.where(is_kept).select(*_columns(job, ordered)),
        _count=sum(it["count"] for it in all_notes) + len(single),
    )


def _for_driver(job: Job, results: DataFrame) -> list[Row]:
    """The notes, the violations that name no value and the first of the others, in report order."""
    order = ["at_end", *job.sort_key(), "partition", "index"]
    rank = sql.row_number().over(Window.partitionBy("property", "once").orderBy(*order))
    is_needed = (sql.col("property") == NOTE) | sql.col("once") | (sql.col("rank") <= job.listed)
    ranked = results.where(sql.col("json").isNotNull()).withColumn("rank", rank).where(is_needed)
    wanted = ["partition", "property", "pending", "once", "at_end", "json"]
    return ranked.coalesce(1).sortWithinPartitions(*order).select(*wanted).collect()


def _of_whole_log(rows: list[Row], parts: int | None) -> list[Row]:
    """Keeps at most one violation that names no value. If one good partition is enough, each of the
    `parts` must have it, and it is where the last of them ends."""
    once = [it for it in rows if it.once]
    if parts is not None and len(once) < parts:
        once = []
    chosen = once[-1:] if parts is not None and once and once[0].at_end else once[:1]
    return [it for it in rows if not it.once or it in chosen]


def _lists(job: Job, rows: list[Row]) -> dict[str, list[Violation]]:
    lists: dict[str, list[Violation]] = {"violations": [], "pending": []}
    for index, row in enumerate(rows[: job.first]):
        violation = Violation._from_json(json.loads(row.json), ())
        if index >= job.show:
            violation = replace(violation, came=None, expected=(), earlier=(), earlier_omitted=0)
        lists["pending" if row.pending else "violations"].append(violation)
    return lists


def _verdict(is_violated: bool, is_cut_short: bool) -> LogVerdict:
    return "violated" if is_violated else "unknown" if is_cut_short else "holds"


def _doubts(notes: list[dict[str, Any]]) -> list[Diagnostic]:
    """A warning about no row, such as that a tag never occurs, needs all partitions to agree."""
    if not notes:
        return [Diagnostic("no row has all the `per` fields of a property, so it holds")]
    each = [diagnostics(it["warnings"]) for it in notes]
    doubts = [it for it in each[0] if not it.location and all(it in other for other in each)]
    placed = (replace(it, location=None) for some in each for it in some if it.location)
    doubts += list(dict.fromkeys(placed))[:MOST_WARNINGS]
    return doubts + ([_TIES] if any(it["has_ties"] for it in notes) else [])


def _columns(job: Job, properties: Sequence[PropertyReport]) -> list[Column | str]:
    names = sql.array(*(sql.lit(it.name) for it in properties))
    ordering = sql.struct(*(sql.col(alias).alias(name) for alias, name in job.ordering().items()))
    return [
        names[sql.col("property")].alias("property"),
        *("value", "bindings"),
        ordering.alias("ordering"),
        *("at_end", "due", "pending", "assignments"),
    ]
