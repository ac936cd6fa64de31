#!/usr/bin/env python3
"""Times two-variable logic: `check` as the log grows, and `solve` as the sentences do.

    python3 bench/logic.py              both parts
    python3 bench/logic.py check        1 and 10 million events, over few values and over many
    python3 bench/logic.py solve        nesting depth, offsets and the number of properties
    python3 bench/logic.py --quick      a tenth of the events, and 1 s for each model

Needs a release build. Times are processor time. Prints Markdown, and exits 1 if a verdict is wrong
or, without `--quick`, if `check` grows faster than it may.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FEW_VALUES = 3000
SIZES = (1, 2, 3, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64)

# One property for each kind of modality. The logs of `write_log` satisfy them all.
CHECKED = """two-variable logic
tags request, reply
property answered: forall x: request(x) implies exists y: x < y and x ~ y and reply(y)
property asked: forall x: reply(x) implies exists y: y + 2 <= x and x <= y + 2000 and x ~ y
property apart: forall x, y: y = x + 1 implies x !~ y
property shared: forall x: request(x) implies exists y: x < y and x !~ y and reply(y)
  and exists x: x < y and x ~ y and request(x)
"""


@dataclass(frozen=True)
class Family:
    name: str
    verdict: str
    formulas: Callable[[int], list[str]]


def chain(depth: int) -> str:
    """After `x` come `depth` events, whose values are by turns new and that of the one before."""
    body = "true"
    for level in reversed(range(depth)):
        here, there, relation = ("x", "y", "!~") if level % 2 == 0 else ("y", "x", "~")
        body = f"exists {there}: {here} < {there} and {here} {relation} {there} and {body}"
    return body


def counting(size: int) -> list[str]:
    """Each of `size` tags needs an earlier event of its value with the tag before."""
    needs = "forall x: t{}(x) implies exists y: y < x and x ~ y and t{}(y)"
    return [f"exists x: t{size}(x)"] + [needs.format(n + 1, n) for n in range(size)]


FAMILIES = (
    Family("Nesting depth, with a witness", "nonempty", lambda n: [f"exists x: {chain(n)}"]),
    Family(
        "Nesting depth, with a proof",
        "empty",
        lambda n: [f"exists x: {chain(n)}", "forall x, y: x ~ y"],
    ),
    Family(
        "Offset, about tags",
        "empty",
        lambda n: ["exists x: a(x)", f"forall x: a(x) implies exists y: y = x + {n} and a(y)"],
    ),
    Family(
        "Offset, about values",
        "empty",
        lambda n: [
            f"exists x, y: y = x + {2 * n} and x !~ y",
            f"forall x, y: y = x + {n} implies x ~ y",
        ],
    ),
    Family(
        "Least distance",
        "empty",
        lambda n: [f"exists x, y: x + {n} < y and x ~ y", "forall x, y: x ~ y implies x = y"],
    ),
    Family("Properties that are all needed", "nonempty", counting),
    Family(
        "Properties beside a small clash",
        "empty",
        lambda n: (
            counting(n) + ["exists x: a(x)", "forall x: a(x) implies exists y: x < y and a(y)"]
        ),
    ),
)


def timed(options: argparse.Namespace, *arguments: object) -> tuple[str, float]:
    """The verdict, and the seconds of processor time."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    command = [str(part) for part in (options.binary, *arguments, "--json", "--threads", 1)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        sys.exit(done.stderr)
    return json.loads(done.stdout)["verdict"], spent() - before


def write_log(path: Path, events: int, values: int) -> None:
    """Rounds of 500 requests, each followed by their replies."""
    with path.open("w") as log:
        log.write("tag,value\n")
        for first in range(0, events // 2, 500):
            ids = [number % values for number in range(first, first + 500)]
            log.writelines(f"{tag},{it}\n" for tag in ("request", "reply") for it in ids)


def check(options: argparse.Namespace, scratch: Path) -> Iterator[str]:
    model, log = scratch / "checked.dw", scratch / "log.csv"
    model.write_text(CHECKED)
    small = 100_000 if options.quick else 1_000_000
    print(f"| values | {small:,} events | {10 * small:,} events | ratio | at most |")
    print("| --- | --- | --- | --- | --- |")
    for name, values, most in ((f"{FEW_VALUES:,}", FEW_VALUES, 11), ("half the events", 10**9, 20)):
        seconds = []
        for events in (small, 10 * small):
            write_log(log, events, values)
            runs = [timed(options, "check", model, log) for _ in range(options.repeat)]
            yield from (f"check says {verdict}" for verdict, _ in runs if verdict != "holds")
            seconds.append(min(time for _, time in runs))
        ratio = seconds[1] / seconds[0]
        print(f"| {name} | {seconds[0]:.2f} s | {seconds[1]:.2f} s | {ratio:.1f} | {most} |")
        if ratio > most and not options.quick:
            yield f"check over {name} values takes {ratio:.1f} times as long"


def solve(options: argparse.Namespace, scratch: Path) -> Iterator[str]:
    model, timeout = scratch / "family.dw", 1 if options.quick else 10
    print(f"| family | size: ms | first not decided in {timeout} s |")
    print("| --- | --- | --- |")
    for family in FAMILIES:
        cells, end = [], "none"
        for size in SIZES:
            lines = [f"property p{n}: {it}" for n, it in enumerate(family.formulas(size))]
            model.write_text("\n".join(["two-variable logic", *lines]))
            verdict, seconds = timed(options, "solve", model, "--timeout", timeout)
            if verdict == "unknown":
                end = str(size)
                break
            if verdict != family.verdict:
                yield f"{family.name}, size {size}: {verdict}"
            cells.append(f"{size}: {1000 * seconds:.0f}")
        print(f"| {family.name} | {', '.join(cells)} | {end} |", flush=True)


def main() -> int:
    parts = {"check": check, "solve": solve}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--repeat", type=int, default=3, help="runs of `check`; the least counts")
    options = parser.parse_args()
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in [options.part] if options.part else parts:
            faults += parts[name](options, Path(scratch))
            print()
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
