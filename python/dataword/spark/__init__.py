"""Checks a Spark frame. It needs the extra `dataword[spark]`, on the executors too.

A first job reads every row, for mistakes and for the log's last time. Then, for each way in which
the properties split the log, Spark partitions the rows by group and sorts each partition, and a
monitor reads it as a stream. Groups and times come from dataword's own reader and not from Spark's
comparison of cells, so two spellings of one id meet, and times in text are in their true order.

Every result is a row of a frame and none is an accumulator, so a retried task counts once.
"""

import json
from collections.abc import Sequence
from functools import partial, reduce
from typing import Unpack

try:
    from pyspark.sql import DataFrame
except ImportError as error:
    raise ImportError("dataword.spark needs PySpark: pip install 'dataword[spark]'") from error

from .. import _options
from .._errors import Diagnostic, UnsupportedError
from .._model import Model
from . import _keys, _monitor
from ._job import Job, Split
from ._report import SparkReport, gather

__all__ = ["SparkReport", "check"]


def check(
    rules: Model,
    frame: DataFrame,
    *,
    order: str | Sequence[str] = (),
    partitions: int | None = None,
    first: int = 100,
    ongoing: bool = False,
    show: int = 5,
    **options: Unpack[_options.FrameOptions],
) -> SparkReport:
    """As `rules.check(frame, sort=True)`, on a cluster.

    Rows are taken in the order of their times, and then of the `order` columns. The frame is read
    several times, and must give the same rows each time. `partitions` replaces Spark's own number of
    them, and limits apply to each one. The report has the counts, and the `first` violations of each
    property; its `to_spark()` has them all.

    Raises `UnsupportedError` for a property that needs the whole log, and `InputError` for a frame
    with neither a time nor an `order`.
    """
    _options.refuse_unknown(options, _options.FrameOptions)
    splits = _splits(rules, _options.limits(options))
    job = Job.new(rules, frame.schema, _options.listed(order), options, first, ongoing, show)
    rows = frame.toDF(*map(job.alias, range(len(job.names)))).select(*map(job.alias, job.kept))

    surveys = rows.mapInArrow(partial(_keys.survey, job), _keys.SURVEY).collect()
    survey = _keys.Survey.of_log(row.survey for row in surveys)
    job = job.knowing(survey.read["time"], survey.last_time)

    parts = [_checked(job, split, rows, partitions) for split in splits]
    results = reduce(lambda one, other: one.union(other), parts).persist()
    try:
        return gather(job, splits, survey, results)
    except BaseException:
        results.unpersist()
        raise


def _splits(rules: Model, limits: str) -> list[Split]:
    """The properties that share their `per` fields share a shuffle."""
    splits: dict[tuple[str, ...], Split] = {}
    refusals = []
    for position, (name, how) in enumerate(json.loads(rules._model.splits(limits))):
        if how["kind"] == "whole":
            message = f"the property `{name}` needs the whole log in one place: {how['detail']}"
            help = "open it with `per FIELD:` if it is about each group, or use Model.check"
            refusals.append(Diagnostic(message, help))
            continue
        per = tuple(how.get("detail", ()))
        split = splits.setdefault(per, Split(per))
        split.properties[position] = name
        if how["kind"] == "some_value":
            split.needs_one_part.add(position)
    if refusals:
        raise UnsupportedError(*refusals)
    return list(splits.values())


def _checked(job: Job, split: Split, rows: DataFrame, partitions: int | None) -> DataFrame:
    keyed = rows.mapInArrow(partial(_keys.keyed, job, split), _keys.schema(rows.schema))
    shuffled = keyed.repartition(partitions, "group") if partitions else keyed.repartition("group")
    # By time and not by group, so that the monitor sees deadlines pass and forgets settled groups.
    ordered = shuffled.sortWithinPartitions(*job.sort_key(), "group")
    results = _monitor.schema(job, rows.schema)
    return ordered.mapInArrow(partial(_monitor.check_partition, job, split), results)
