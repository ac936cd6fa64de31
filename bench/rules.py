#!/usr/bin/env python3
"""Times `dataword check` on rules with fields and time, beside mawk scripts and DuckDB.

    python3 bench/rules.py              all parts
    python3 bench/rules.py peers        5 million rows: dataword, mawk and DuckDB
    python3 bench/rules.py growth       ten times the rows, with as many users at a time
    python3 bench/rules.py many         a hundred rules in one pass, against each alone
    python3 bench/rules.py --quick      all parts on a tenth of the rows, once

Needs a release build, mawk and `pip install duckdb`. Prints Markdown tables, and exits 1 if two
counts of violations differ. The logs are made once, under target/. Times are wall times of whole
processes, the best of `--runs`, with the tools taking turns; DuckDB's leaves out the start of
Python. Peak memory is never below the size of this interpreter.
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from logs import LIMIT_SECONDS, Timing, best, made
from parts import run_parts
from solve import ROOT, header, measure, row

SCRIPTS = ROOT / "bench/rules"
RULES = ("deadline", "access", "burst")
COLUMNS = ("violations", "ms", "ns a row", "MB")

DUCKDB = """
import duckdb, pathlib, sys, time
query, log = pathlib.Path(sys.argv[1]).read_text(), sys.argv[2]
events = '''WITH events AS (SELECT row_number() OVER () AS n, * FROM read_csv($1, header = true,
    columns = {'time': 'BIGINT', 'tag': 'TEXT', 'value': 'TEXT', 'who': 'TEXT'}))'''
duckdb.execute("SET enable_progress_bar = false")
began = time.perf_counter()
print(duckdb.execute(events + query, [log]).fetchone()[0], time.perf_counter() - began)
"""

# Each is filled in with 20 different numbers, so no two rules are the same.
TEMPLATES = (
    "forall x: always (open(x) implies eventually within {high}s close(x))",
    "per user: always not at least 4 within {low}ms fail",
    (
        "forall u, x: always (read(x)[user = u] implies once within {high}s login[user = u]"
        " and (not close(x) since open(x)))"
    ),
    "per user: always (logout implies once within {high}s login)",
    (
        'per value: forall u: always (open[user = u, user != "u{low}"] implies'
        " not read[user != u] until close[user = u])"
    ),
)


def rows(total: int, users: int) -> Iterator[str]:
    """Users who log in, open, read and close a new file and log out, with rare faults."""
    rng, files = random.Random(1), 0
    plans: list[list[tuple[str, int]]] = [[] for _ in range(users)]
    yield "time,tag,value,user\n"
    for number in range(total):
        user = rng.randrange(users)
        if not plans[user]:
            uses = rng.choices(("read", "read", "read", "fail"), k=3)
            tags = ["login", "open", *uses, "close", "logout"]
            if rng.random() < 0.002:
                tags[rng.choice((0, 1, 5))] = "read"
            plans[user], files = [(tag, files) for tag in reversed(tags)], files + 1
        tag, file = plans[user].pop()
        yield f"{number // users},{tag},f{file},u{user}\n"


def write_log(total: int, users: int, path: Path) -> None:
    with path.open("w") as log:
        log.writelines(rows(total, users))


def log_of(options: argparse.Namespace, total: int) -> Path:
    path = options.logs / f"rows-{total}-{options.users}.csv"
    return made(path, partial(write_log, total, options.users))


def dataword(options: argparse.Namespace, rules: Path, log: Path, *flags: str) -> Timing:
    command = [options.binary, "check", rules, log, "--json", *flags]
    output, seconds, megabytes = measure(command, LIMIT_SECONDS)
    counts = (each["violating_values"] for each in json.loads(output)["properties"])
    return Timing(sum(counts), seconds, megabytes)


def mawk(name: str, log: Path) -> Timing:
    command: list[str | Path] = ["mawk", "-f", SCRIPTS / f"{name}.awk", log]
    output, seconds, megabytes = measure(command, LIMIT_SECONDS)
    return Timing(int(output), seconds, megabytes)


def duckdb(name: str, log: Path) -> Timing:
    command: list[str | Path] = [sys.executable, "-c", DUCKDB, SCRIPTS / f"{name}.sql", log]
    output, _, megabytes = measure(command, LIMIT_SECONDS)
    if not output:
        sys.exit("DuckDB gave no answer: `pip install duckdb`, or say --no-duckdb")
    violating, seconds = output.split()
    return Timing(int(violating), float(seconds), megabytes)


def cells(timing: Timing, total: int) -> list[object]:
    figures = (timing.seconds * 1000, timing.seconds * 1e9 / total, timing.megabytes)
    return [timing.violating, *(f"{figure:.0f}" for figure in figures)]


def peers(options: argparse.Namespace) -> bool:
    log, agree = log_of(options, options.rows), True
    header("rule", "tool", *COLUMNS, "speed against mawk")
    for name in RULES:
        ours = partial(dataword, options, SCRIPTS / f"{name}.dw", log)
        tools = {
            "mawk": partial(mawk, name, log),
            "dataword": ours,
            "dataword, one thread": partial(ours, "--threads", "1"),
            **({"DuckDB": partial(duckdb, name, log)} if options.duckdb else {}),
        }
        timings = best(options, list(tools.values()))
        for tool, timing in zip(tools, timings, strict=True):
            ratio = timings[0].seconds / timing.seconds
            row(name, tool, *cells(timing, options.rows), f"{ratio:.1f}")
        agree &= len({timing.violating for timing in timings}) == 1
    return agree


def growth(options: argparse.Namespace) -> bool:
    sizes, agree = (options.rows // 10, options.rows), True
    logs = [log_of(options, size) for size in sizes]
    header("rule", "rows", *COLUMNS, "time against the first")
    for name in RULES:
        jobs = [partial(dataword, options, SCRIPTS / f"{name}.dw", log) for log in logs]
        timings = best(options, jobs)
        for size, timing in zip(sizes, timings, strict=True):
            ratio = timing.seconds / timings[0].seconds
            row(name, f"{size:,}", *cells(timing, size), f"{ratio:.1f}")
        agree &= timings[0].violating == mawk(name, logs[0]).violating
    return agree


def many(options: argparse.Namespace) -> bool:
    size = options.rows // 5
    log = log_of(options, size)
    formulas = [each.format(low=100 * n, high=20 + n) for each in TEMPLATES for n in range(20)]
    lines = [f"property p{number}: {formula}\n" for number, formula in enumerate(formulas)]
    with tempfile.TemporaryDirectory() as folder:
        rules, alone = Path(folder) / "rules.dw", []
        for line in lines:
            rules.write_text(line)
            alone.append(dataword(options, rules, log))
        rules.write_text("".join(lines))
        [together] = best(options, [partial(dataword, options, rules, log)])
    mean = statistics.fmean(timing.seconds for timing in alone)
    header("rules", "rows", *COLUMNS, "time against the mean of one rule")
    row(len(lines), f"{size:,}", *cells(together, size), f"{together.seconds / mean:.0f}")
    return together.violating == sum(timing.violating for timing in alone)


def main() -> int:
    parts = {"peers": peers, "growth": growth, "many": many}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, help="all, if left out")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument("--logs", type=Path, default=ROOT / "target/bench-logs")
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--users", type=int, default=3000, help="at a time")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--no-duckdb", dest="duckdb", action="store_false")
    options = parser.parse_args()
    if options.quick:
        options.rows, options.runs = options.rows // 10, 1
    return run_parts(parts, options)


if __name__ == "__main__":
    sys.exit(main())
