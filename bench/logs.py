#!/usr/bin/env python3
"""Times `dataword check` beside hand-tuned mawk scripts and DuckDB, and on logs that grow.

    python3 bench/logs.py               all parts
    python3 bench/logs.py peers         5 million events: dataword, mawk and DuckDB
    python3 bench/logs.py growth        ten times the events, and a million live values
    python3 bench/logs.py formats       the same events in each format, against CSV
    python3 bench/logs.py baseline --baseline OTHER    CSV, beside another build of dataword
    python3 bench/logs.py parquet       Parquet: dataword, DuckDB and Polars
    python3 bench/logs.py sort          50 million rows under --sort --memory 500M
    python3 bench/logs.py --quick       all parts on small logs, in under a minute

Needs a release build, mawk and `pip install duckdb polars`. Prints Markdown tables, and exits 1 if
the tools count different violating values. The logs (2 GB in all) are made once, under target/.
Times are wall times of whole processes, the best of `--runs`, with the tools taking turns; those of
DuckDB and Polars leave out the start of Python.
Peak memory is never below the size of this interpreter.
"""

import argparse
import gzip
import json
import multiprocessing
import random
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from parts import run_parts
from solve import ROOT, header, measure, row

SCRIPTS = ROOT / "bench/logs"
PROPERTIES = ("sessions", "separated")
EVENTS_PER_VALUE = 10
LIVE = 3000
LIMIT_SECONDS = 600

DUCKDB = """
import duckdb, pathlib, sys, time
query, log = pathlib.Path(sys.argv[1]).read_text(), sys.argv[2]
events = '''WITH events AS (SELECT row_number() OVER () AS n, *
    FROM read_csv($1, header = false, columns = {'tag': 'TEXT', 'value': 'TEXT'}))'''
if log.endswith(".parquet"):
    events = '''WITH events AS (SELECT file_row_number AS n, tag, value
        FROM read_parquet($1, file_row_number = true))'''
duckdb.execute("SET enable_progress_bar = false")
began = time.perf_counter()
print(duckdb.execute(events + query, [log]).fetchone()[0], time.perf_counter() - began)
"""

POLARS = """
import polars as pl, sys, time
began = time.perf_counter()
opens = pl.col("tag") == "open"
is_wrong = (opens != (pl.int_range(pl.len()) % 2 == 0)).any() | (pl.len() % 2 == 1)
events = pl.scan_parquet(sys.argv[1]).filter(pl.col("tag").is_in(["open", "close"]))
values = events.group_by("value").agg(is_wrong.alias("wrong"))
print(values.select(pl.col("wrong").sum()).collect().item(), time.perf_counter() - began)
"""

TO_PARQUET = """
import polars as pl, sys
pl.read_csv(sys.argv[1], has_header=False, new_columns=["tag", "value"]).write_parquet(sys.argv[2])
"""

# The header and the template of the rows of each table that is compared with another build.
TABLES = (
    ("plain", "", "{tag},{value}\n"),
    ("header", "tag,value,host,status\n", "{tag},{value},web-3,200\n"),
    ("seconds", "time,tag,value\n", "{second},{tag},{value}\n"),
    ("iso", "time,tag,value\n", "2024-05-03T10:00:00.{second:06}Z,{tag},{value}\n"),
    ("wide", "host,tag,value,path,status\n", "web-3,{tag},{value:_>36},/static/index.html,200\n"),
    ("quoted", "tag,value\n", '"{tag}","{value}"\n'),
)

# The name of a file, the template of its rows, and the flags that it needs.
FORMATS = (
    ("plain.csv", "{tag},{value}\n", ()),
    ("plain.csv.gz", "{tag},{value}\n", ()),
    ("crlf.csv", "{tag},{value}\r\n", ()),
    ("quoted.csv", '"{tag}","{value}"\n', ()),
    ("wide.csv", "{tag},{value:_>36},2024-05-03T10:00:00Z,web-3,GET,/index.html,200\n", ()),
    ("pairs.jsonl", '{{"tag":"{tag}","value":"{value}"}}\n', ()),
    ("pairs.logfmt", "tag={tag} value={value}\n", ()),
    ("rows.jsonl", '{{"time":1714730400,"event":"{tag}","id":"{value}"}}\n', ()),
    (
        "syslog.txt",
        "May  3 10:00:00 web-3 app[{value}]: {tag}\n",
        ("--regex", r"\[(?P<value>\w+)\]: (?P<tag>\w+)"),
    ),
    (
        "events.xes",
        '<event><string key="concept:name" value="{tag}"/><id key="id" value="{value}"/></event>\n',
        ("--value", "id"),
    ),
)


@dataclass(frozen=True)
class Timing:
    violating: int
    seconds: float
    megabytes: float


def events(values: int, live: int) -> Iterator[tuple[str, str]]:
    """Two sessions for each value, `live` values at a time, and a fault in one value of 2,000."""
    rng = random.Random(1)
    pool: list[tuple[str, list[str]]] = []
    started = 0
    while pool or started < values:
        while started < values and len(pool) < live:
            tags = [tag for _ in range(2) for tag in ("open", *rng.choices("ab", k=3), "close")]
            if rng.random() < 0.0005:
                tags[rng.choice((0, 4, 5, 9))] = "b"
            pool.append((f"f{started}", tags[::-1]))
            started += 1
        chosen = rng.randrange(len(pool))
        value, tags = pool[chosen]
        yield tags.pop(), value
        if not tags:
            pool[chosen] = pool[-1]
            pool.pop()


def write_log(values: int, live: int, template: str, path: Path) -> None:
    start, end = ("<log>\n", "</log>\n") if path.suffix == ".xes" else ("", "")
    with gzip.open(path, "wt", 6) if path.suffix == ".gz" else path.open("w", newline="") as log:
        log.write(start)
        log.writelines(template.format(tag=tag, value=value) for tag, value in events(values, live))
        log.write(end)


def write_table(values: int, head: str, template: str, path: Path) -> None:
    with path.open("w") as log:
        log.write(head)
        for at, (tag, value) in enumerate(events(values, LIVE)):
            log.write(template.format(tag=tag, value=value, second=at // 100))


def write_parquet(original: Path, path: Path) -> None:
    subprocess.run([sys.executable, "-c", TO_PARQUET, original, path], check=True)


def write_shuffled(original: Path, path: Path) -> None:
    """Ten copies over the same times, each with values of its own and with its rows shuffled."""
    rows = [b"%d,%s" % pair for pair in enumerate(original.read_bytes().splitlines(keepends=True))]
    random.Random(1).shuffle(rows)
    text = b"".join(rows)
    with path.open("wb") as log:
        log.write(b"time,tag,value\n")
        log.writelines(text.replace(b",f", b",%c" % letter) for letter in b"fghijklmno")


def write_tenfold(original: Path, path: Path) -> None:
    """Ten copies, each with values of its own."""
    text = original.read_bytes()
    with path.open("wb") as log:
        log.writelines(text.replace(b",f", b",%c" % letter) for letter in b"fghijklmno")


def made(path: Path, write: Callable[[Path], None]) -> Path:
    """Writes in another process, so that this one stays smaller than those that it measures."""
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"draft-{path.name}")
        with multiprocessing.Pool(1) as pool:
            pool.apply(write, (draft,))
        draft.rename(path)
    return path


def plain_log(options: argparse.Namespace, values: int, live: int) -> Path:
    write = partial(write_log, values, live, "{tag},{value}\n")
    return made(options.logs / f"{values}-{live}.csv", write)


def dataword(options: argparse.Namespace, name: str, log: Path, *flags: str) -> Timing:
    return check(options.binary, name, log, *flags)


def check(binary: Path, name: str, log: Path, *flags: str) -> Timing:
    command: list[str | Path] = [binary, "check", SCRIPTS / f"{name}.dw", log, "--json", *flags]
    output, seconds, megabytes = measure(command, LIMIT_SECONDS)
    return Timing(json.loads(output)["properties"][0]["violating_values"], seconds, megabytes)


def mawk(name: str, log: Path) -> Timing:
    output, seconds, megabytes = measure(
        ["mawk", "-f", SCRIPTS / f"{name}.awk", log], LIMIT_SECONDS
    )
    return Timing(int(output), seconds, megabytes)


def duckdb(name: str, log: Path) -> Timing:
    return python(DUCKDB, SCRIPTS / f"{name}.sql", log)


def python(script: str, *paths: Path) -> Timing:
    """Runs a script that prints its count and its seconds."""
    output, _, megabytes = measure([sys.executable, "-c", script, *paths], LIMIT_SECONDS)
    if not output:
        sys.exit("a peer gave no answer: `pip install duckdb polars`, or say --no-duckdb")
    violating, seconds = output.split()
    return Timing(int(violating), float(seconds), megabytes)


def best(options: argparse.Namespace, jobs: Sequence[Callable[[], Timing]]) -> list[Timing]:
    rounds = [[job() for job in jobs] for _ in range(options.runs)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def cells(timing: Timing, values: int) -> list[object]:
    nanoseconds = timing.seconds * 1e9 / (values * EVENTS_PER_VALUE)
    figures = (f"{timing.seconds * 1000:.0f}", f"{nanoseconds:.1f}", f"{timing.megabytes:.0f}")
    return [timing.violating, *figures]


COLUMNS = ("violating values", "ms", "ns an event", "MB")


def peers(options: argparse.Namespace) -> bool:
    log, agree = plain_log(options, options.values, LIVE), True
    header("property", "tool", *COLUMNS, "speed against mawk")
    for name in PROPERTIES:
        tools = {
            "mawk": partial(mawk, name, log),
            "dataword": partial(dataword, options, name, log),
            "dataword, one thread": partial(dataword, options, name, log, "--threads", "1"),
            **({"DuckDB": partial(duckdb, name, log)} if options.duckdb else {}),
        }
        timings = best(options, list(tools.values()))
        for tool, timing in zip(tools, timings, strict=True):
            ratio = timings[0].seconds / timing.seconds
            row(name, tool, *cells(timing, options.values), f"{ratio:.1f}")
        agree &= len({timing.violating for timing in timings}) == 1
    return agree


def growth(options: argparse.Namespace) -> bool:
    values, agree = options.values, True
    usual = plain_log(options, values, LIVE)
    tenfold = made(options.logs / f"{values}-tenfold.csv", partial(write_tenfold, usual))
    crowded = plain_log(options, 2 * values, 2 * values)
    logs = ((usual, values, LIVE), (tenfold, 10 * values, LIVE), (crowded, 2 * values, 2 * values))
    header("property", "events", "live values", *COLUMNS, "cost of an event against the first")
    for name in PROPERTIES:
        timings = best(options, [partial(dataword, options, name, log) for log, _, _ in logs])
        for (_, count, live), timing in zip(logs, timings, strict=True):
            ratio = timing.seconds / count / (timings[0].seconds / values)
            size = f"{count * EVENTS_PER_VALUE:,}"
            row(name, size, f"{live:,}", *cells(timing, count), f"{ratio:.2f}")
        agree &= timings[1].violating == 10 * timings[0].violating
        agree &= timings[2].violating == mawk(name, crowded).violating
    return agree


def side_by_side(
    options: argparse.Namespace, jobs: dict[str, Callable[[], Timing]], values: int
) -> bool:
    """Prints a row for each job, with its cost against the first."""
    timings = best(options, list(jobs.values()))
    for name, timing in zip(jobs, timings, strict=True):
        row(name, *cells(timing, values), f"{timing.seconds / timings[0].seconds:.2f}")
    return len({timing.violating for timing in timings}) == 1


def formats(options: argparse.Namespace) -> bool:
    values = options.values // 5
    jobs: dict[str, Callable[[], Timing]] = {}
    for file, template, flags in FORMATS:
        log = made(options.logs / f"{values}-{file}", partial(write_log, values, LIVE, template))
        jobs[file] = partial(dataword, options, PROPERTIES[0], log, *flags)
    header("file", *COLUMNS, "cost against CSV")
    return side_by_side(options, jobs, values)


def baseline(options: argparse.Namespace) -> bool:
    if not options.baseline:
        print("--baseline names another build to compare with")
        return True
    values, agree = options.values, True
    header("table and build", *COLUMNS, "cost against the baseline")
    for name, head, template in TABLES:
        write = partial(write_table, values, head, template)
        log = made(options.logs / f"{values}-table-{name}.csv", write)
        jobs: dict[str, Callable[[], Timing]] = {
            f"{name}, baseline": partial(check, options.baseline, PROPERTIES[0], log),
            name: partial(dataword, options, PROPERTIES[0], log),
        }
        agree &= side_by_side(options, jobs, values)
    return agree


def parquet(options: argparse.Namespace) -> bool:
    if not options.duckdb:
        return True
    write = partial(write_parquet, plain_log(options, options.values, LIVE))
    log = made(options.logs / f"{options.values}.parquet", write)
    jobs: dict[str, Callable[[], Timing]] = {
        "dataword": partial(dataword, options, "sessions", log),
        "DuckDB": partial(duckdb, "sessions", log),
        "Polars": partial(python, POLARS, log),
    }
    header("tool", *COLUMNS, "cost against dataword")
    return side_by_side(options, jobs, options.values)


def sort(options: argparse.Namespace) -> bool:
    values, ordered = options.values, plain_log(options, options.values, LIVE)
    log = made(options.logs / f"{values}-shuffled.csv", partial(write_shuffled, ordered))
    timing = dataword(options, PROPERTIES[0], log, "--sort", "--memory", options.memory)
    header("rows", "--memory", *COLUMNS)
    row(f"{10 * values * EVENTS_PER_VALUE:,}", options.memory, *cells(timing, 10 * values))
    return timing.violating == 10 * dataword(options, PROPERTIES[0], ordered).violating


def main() -> int:
    parts = {part.__name__: part for part in (peers, growth, formats, baseline, parquet, sort)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, help="all, if left out")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument("--logs", type=Path, default=ROOT / "target/bench-logs")
    parser.add_argument("--values", type=int, default=500_000, help="in the usual log")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--no-duckdb", dest="duckdb", action="store_false", help="nor Polars")
    parser.add_argument("--baseline", type=Path, help="another build of dataword")
    parser.add_argument("--memory", default="500M", help="for --sort")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    if options.quick:
        options.values, options.runs, options.memory = 30_000, 2, "100M"
    return run_parts(parts, options)


if __name__ == "__main__":
    sys.exit(main())
