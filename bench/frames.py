#!/usr/bin/env python3
"""Times `Model.check` on a frame beside the same rules in pandas and Polars, and beside Spark.

    python3 bench/frames.py             all parts
    python3 bench/frames.py peers       5 million rows: dataword, pandas and Polars
    python3 bench/frames.py spark       Spark's fixed cost and its cost for a row
    python3 bench/frames.py --quick     a tenth of the rows, once

Needs `pip install ".[spark]" polars`, and Java. Prints Markdown tables, and exits 1 if the tools
count different violations. Times are wall times on frames in memory, the best of `--runs`, with the
tools taking turns. Every tool may use all cores. The peers only count; dataword also lists.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory

import dataword
import numpy
import pandas
import polars
from solve import header, row

CASE, TAG, USER, TIME = "case:concept:name", "concept:name", "org:resource", "time:timestamp"
STEPS = ["open", "read", "read", "read", "close"]
LIVE = 3000
RULES = {
    "response": "forall x: always (open(x) implies eventually close(x))",
    "lifecycle": "forall x: matches /(open(x) read(x)* close(x))*/",
    "deadline": "per case: always (open implies eventually within 5h close)",
    "four_eyes": f"""per case: forall u:
        not (eventually open["{USER}" = u] and eventually close["{USER}" = u])""",
}
DEADLINE_HOURS = 5


def make_log(rows: int) -> pandas.DataFrame:
    """A log as pm4py has it, in the order of time, with a wrong tag in one row of a thousand."""
    rng = numpy.random.default_rng(1)
    case, step = numpy.divmod(numpy.arange(rows), len(STEPS))
    order = numpy.argsort(case + (step + rng.random(rows)) * LIVE / len(STEPS))
    step = numpy.where(rng.random(rows) < 0.001, rng.integers(len(STEPS), size=rows), step)
    return pandas.DataFrame(
        {
            CASE: "case-" + pandas.Series(case[order]).astype(str),
            TAG: pandas.Series(STEPS).take(step[order]).reset_index(drop=True),
            USER: "user-" + pandas.Series(rng.integers(1000, size=rows)).astype(str),
            TIME: pandas.date_range("2026-01-01", periods=rows, freq="s", tz="UTC"),
        }
    )


def by_pandas(rule: str, log: pandas.DataFrame) -> int:
    if rule == "lifecycle":
        is_open = (log[TAG] != "close").groupby(log[CASE], sort=False)
        was_open, is_last = is_open.shift(fill_value=False), ~log[CASE].duplicated(keep="last")
        is_wrong = (was_open == (log[TAG] == "open")) | (is_last & (log[TAG] != "close"))
        return log[CASE][is_wrong].nunique()
    ends = log[log[TAG] != "read"]
    if rule == "response":
        return int((ends.drop_duplicates(CASE, keep="last")[TAG] == "open").sum())
    opens, closes = ends[ends[TAG] == "open"], ends[ends[TAG] == "close"]
    if rule == "four_eyes":
        return len(opens[[CASE, USER]].merge(closes[[CASE, USER]]).drop_duplicates())
    limit = pandas.Timedelta(hours=DEADLINE_HOURS)
    met = pandas.merge_asof(opens, closes, on=TIME, by=CASE, direction="forward", tolerance=limit)
    return met[CASE][met[f"{TAG}_y"].isna()].nunique()


def by_polars(rule: str, frame: polars.DataFrame) -> int:
    log, tag = frame.lazy(), polars.col(TAG)
    opens, closes = log.filter(tag == "open"), log.filter(tag == "close")
    if rule == "lifecycle":
        is_open = tag != "close"
        is_wrong = (is_open.shift(fill_value=False) == (tag == "open")).any() | is_open.last()
        faults = log.group_by(CASE).agg(is_wrong).filter(TAG)
    elif rule == "response":
        faults = log.filter(tag != "read").group_by(CASE).agg(tag.last()).filter(tag == "open")
    elif rule == "four_eyes":
        faults = opens.join(closes, on=[CASE, USER], how="semi").unique([CASE, USER])
    else:
        limit = f"{DEADLINE_HOURS}h"
        met = opens.join_asof(
            closes, on=TIME, by=CASE, strategy="forward", tolerance=limit, check_sortedness=False
        )
        faults = met.filter(polars.col(f"{TAG}_right").is_null()).unique(CASE)
    return int(faults.select(polars.len()).collect().item())


def model(rule: str) -> dataword.Model:
    return dataword.parse(f"property {rule}: {RULES[rule]}")


def by_dataword(rule: str, log: pandas.DataFrame | polars.DataFrame, sort: bool = False) -> int:
    return model(rule).check(log, sort=sort).properties[0].violating_values


def race(tools: list[Callable[[], int]], runs: int) -> tuple[int, list[float]]:
    """The count that they agree on, and the best time of each."""
    counts, times = set(), [float("inf")] * len(tools)
    for _ in range(runs):
        for at, tool in enumerate(tools):
            began = time.perf_counter()
            counts.add(tool())
            times[at] = min(times[at], time.perf_counter() - began)
    if len(counts) > 1:
        sys.exit(f"the tools count different violations: {sorted(counts)}")
    return counts.pop(), times


def peers(log: pandas.DataFrame, runs: int) -> None:
    frame = polars.from_pandas(log)
    tools = ("dataword on pandas", "pandas", "ratio", "dataword on Polars", "Polars", "ratio")
    header(f"rule, on {len(log):,} rows", "violations", *tools)
    for rule in RULES:
        on_pandas = [partial(by_dataword, rule, log), partial(by_pandas, rule, log)]
        on_polars = [partial(by_dataword, rule, frame), partial(by_polars, rule, frame)]
        count, times = race([*on_pandas, *on_polars], runs)
        pairs = (times[:2], times[2:])
        cells = [(f"{ours:.2f} s", f"{peer:.2f} s", f"{peer / ours:.1f}") for ours, peer in pairs]
        row(rule, count, *cells[0], *cells[1])


def spark(log: pandas.DataFrame, runs: int) -> None:
    """Fits a line through two sizes. Both sides sort; Spark reads Parquet, and ours a frame."""
    import dataword.spark
    from pyspark.sql import DataFrame, SparkSession

    def by_spark(frame: DataFrame) -> int:
        report = dataword.spark.check(model("deadline"), frame)
        report.unpersist()
        return report.properties[0].violating_values

    cores = os.cpu_count() or 1
    os.environ |= {"PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
    builder = SparkSession.builder.master(f"local[{cores}]")
    for name in ("spark.driver.host", "spark.driver.bindAddress"):
        builder.config(name, "127.0.0.1")
    for name in ("spark.ui.enabled", "spark.ui.showConsoleProgress"):
        builder.config(name, "false")
    session = builder.config("spark.sql.shuffle.partitions", cores).getOrCreate()

    header("rows", "violations", "one process", f"Spark on {cores} cores")
    sizes = (len(log) // 100, len(log))
    results: list[list[float]] = []
    with TemporaryDirectory() as folder:
        for size in sizes:
            part, path = log.head(size).sample(frac=1, random_state=1), f"{folder}/{size}.parquet"
            part.to_parquet(path, index=False, coerce_timestamps="us", row_group_size=100_000)
            frame = session.read.parquet(path)
            if not results:
                by_spark(frame)  # Starts the workers.
            tools = [partial(by_dataword, "deadline", part, sort=True), partial(by_spark, frame)]
            count, times = race([*tools], runs)
            row(f"{size:,}", count, *(f"{seconds:.2f} s" for seconds in times))
            results.append(times)
    session.stop()

    alone, shared = (
        (big - small) / (sizes[1] - sizes[0]) for small, big in zip(*results, strict=True)
    )
    if shared <= 0:
        print("\nThese sizes are too small to show Spark's cost for a row.")
        return
    fixed = results[0][1] - shared * sizes[0]
    print(
        f"\nSpark costs {fixed:.1f} s, and {shared * cores * 1e6:.2f} µs of one core for a row.\n"
    )
    header("cores, if it scales evenly", "faster than one process from")
    for cluster in (cores, 16, 64, 256):
        gain = alone - shared * cores / cluster
        row(cluster, f"{fixed / gain:,.0f} rows" if gain > 0 else "never")


def main() -> None:
    parts = {"peers": peers, "spark": spark}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    log = make_log(options.rows // 10 if options.quick else options.rows)
    for name in [options.part] if options.part else parts:
        parts[name](log, 1 if options.quick else options.runs)
        print()


if __name__ == "__main__":
    main()
