"""A public log, read by pandas and shuffled, gives the recorded counts. It is not in the repository."""

import csv
import os
from pathlib import Path

import dataword
import dataword.spark
import pandas
import polars
import pyarrow
import pytest

SHARED = Path(os.environ.get("SHARED", Path(__file__).resolve().parents[3] / "shared"))

pytestmark = pytest.mark.skipif(not (SHARED / "rules").is_dir(), reason="no public logs")


@pytest.fixture(scope="module")
def receipt():
    with (SHARED / "rules/expected.tsv").open() as table:
        rows = [it for it in csv.DictReader(table, delimiter="\t") if "receipt.csv" in it["file"]]
    rules = "\n".join((SHARED / "rules" / it["property"]).read_text() for it in rows)
    frame = pandas.read_csv(SHARED / "logs/receipt.csv").sample(frac=1, random_state=1)
    counts = [int(it["violating_values"]) for it in rows]
    assert counts
    return dataword.parse(rules), frame, counts


def counts_of(report):
    assert report.events == 8577
    return [it.violating_values for it in report.properties]


def test_pandas_and_polars(receipt):
    rules, frame, counts = receipt
    zoned = pandas.to_datetime(frame["time:timestamp"], utc=True, format="ISO8601")
    for table in (frame, frame.assign(**{"time:timestamp": zoned}), polars.from_pandas(frame)):
        assert counts_of(rules.check(table, sort=True)) == counts


def test_spark(receipt, spark):
    rules, frame, counts = receipt
    table = spark.createDataFrame(pyarrow.Table.from_pandas(frame, preserve_index=False))
    report = dataword.spark.check(rules, table, order="concept:instance", partitions=2)
    assert counts_of(report) == counts
    assert report.to_spark().groupBy().sum("assignments").first()[0] == sum(counts)
