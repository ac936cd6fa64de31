#!/usr/bin/env python3
"""Times `dataword solve` beside Z3's Spacer, and on families of models that grow.

    python3 bench/solve.py                  both parts
    python3 bench/solve.py cases            the corpus: time and peak memory, beside Spacer
    python3 bench/solve.py families         growing models, to see where a curve bends

Needs a release build and, for Spacer, `pip install z3-solver`. Prints Markdown tables, and exits 1
on a wrong verdict. Times are wall times of whole processes, the best of `--runs`. Peak memory is
the kernel's figure for the child, which is never below the size of this interpreter.
"""

import argparse
import csv
import json
import os
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from families import FAMILIES

ROOT = Path(__file__).resolve().parent.parent

# Spacer is credited with the fastest of these that answers.
SPACER_CONFIGURATIONS = (
    (),
    ("fp.spacer.global=true",),
    ("fp.spacer.q3.use_qgen=true", "fp.spacer.ground_pobs=false", "fp.spacer.mbqi=false"),
)
SPACER_VERDICTS = {"sat": "empty", "unsat": "nonempty"}


@dataclass(frozen=True)
class Measurement:
    verdict: str
    seconds: float
    megabytes: float

    @property
    def decided(self) -> bool:
        return self.verdict != "unknown"

    def cells(self) -> list[str]:
        return [self.verdict, f"{self.seconds * 1000:.1f}", f"{self.megabytes:.0f}"]


def measure(command: Sequence[str | Path], limit: float) -> tuple[str, float, float]:
    """Returns the output, the seconds and the peak megabytes of a command, killed at the limit."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        killer = threading.Timer(limit, child.kill)
        killer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        killer.cancel()
        output.seek(0)
        units_per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return output.read().decode(), seconds, usage.ru_maxrss / units_per_megabyte


def dataword(options: argparse.Namespace, model: Path) -> Measurement:
    command = [options.binary, "solve", model, "--json", "--timeout", str(options.timeout)]
    command += ["--threads", str(options.threads)] if options.threads else []
    runs: list[Measurement] = []
    while len(runs) < options.runs and all(run.seconds < 1 for run in runs):
        output, seconds, megabytes = measure(command, options.timeout + 5)
        if not output:
            sys.exit(f"dataword gave no answer for {model}")
        runs.append(Measurement(json.loads(output)["verdict"], seconds, megabytes))
    return min(runs, key=lambda run: run.seconds)


def spacer(options: argparse.Namespace, model: Path, scratch: Path) -> Measurement:
    encode = [options.binary, "convert", model, "--to", "chc"]
    encoded = subprocess.run(encode, capture_output=True, check=False)
    best = Measurement("unknown", options.timeout, 0)
    if encoded.returncode != 0:
        return best
    clauses = scratch / "clauses.smt2"
    clauses.write_bytes(encoded.stdout)
    for configuration in SPACER_CONFIGURATIONS:
        command = [options.z3, "fp.engine=spacer", *configuration, clauses]
        output, seconds, megabytes = measure(command, best.seconds)
        verdict = SPACER_VERDICTS.get(output.strip())
        if verdict and seconds < best.seconds:
            best = Measurement(verdict, seconds, megabytes)
    return best


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    row(*titles)
    row(*["---"] * len(titles))


def selected(options: argparse.Namespace, name: str) -> bool:
    return any(part in name for part in options.only or [""])


def cases(options: argparse.Namespace, scratch: Path) -> list[str]:
    """Prints the table of the corpus, and returns the cases that got a wrong verdict."""
    with (options.corpus / "expected.tsv").open() as table:
        expected = {r["file"]: r["verdict"] for r in csv.DictReader(table, delimiter="\t")}
    ours: dict[str, Measurement] = {}
    theirs: dict[str, Measurement] = {}
    header("case", "verdict", "ms", "MB", *(["Spacer", "ms", "MB"] if options.spacer else []))
    for name in (name for name in expected if selected(options, name)):
        ours[name] = dataword(options, options.corpus / name)
        if options.spacer:
            theirs[name] = spacer(options, options.corpus / name, scratch)
        row(name, *ours[name].cells(), *(theirs[name].cells() if options.spacer else []))
    print()
    summarise(ours, theirs)
    return [
        f"{name} ({tool})"
        for tool, results in (("dataword", ours), ("Spacer", theirs))
        for name, result in results.items()
        if result.decided and result.verdict != expected[name]
    ]


def summarise(ours: dict[str, Measurement], theirs: dict[str, Measurement]) -> None:
    groups = {
        folder: [name for name in ours if name.startswith(f"{folder}/")]
        for folder in sorted({name.split("/")[0] for name in ours})
    }
    header(
        *("cases", "decided", "under 0.1 s", "median ms", "slowest ms", "peak MB"),
        *(["Spacer decided", "Spacer alone", "speed-up"] if theirs else []),
    )
    for title, names in [*groups.items(), *([("all", list(ours))] if ours else [])]:
        seconds = [ours[name].seconds for name in names]
        cells: list[object] = [
            f"{title} ({len(names)})",
            sum(ours[name].decided for name in names),
            sum(ours[name].decided and ours[name].seconds < 0.1 for name in names),
            f"{statistics.median(seconds) * 1000:.1f}",
            f"{max(seconds) * 1000:.1f}",
            f"{max(ours[name].megabytes for name in names):.0f}",
        ]
        if theirs:
            answered = [name for name in names if theirs[name].decided]
            ratios = [theirs[name].seconds / ours[name].seconds for name in answered]
            cells += [len(answered), sum(not ours[name].decided for name in answered)]
            cells.append(f"{statistics.geometric_mean(ratios):.1f}" if ratios else "-")
        row(*cells)
    if theirs:
        print("\nThe speed-up is the geometric mean over the cases that Spacer decides.")
    print()


def families(options: argparse.Namespace, scratch: Path) -> list[str]:
    """Prints the table of the families, and returns the members that got a wrong verdict."""
    wrong = []
    model = scratch / "member.dw"
    header("family", "size", "verdict", "ms", "MB")
    for family in (family for family in FAMILIES if selected(options, family.name)):
        for size in family.sizes:
            model.write_text(family.member(size))
            result = dataword(options, model)
            row(family.name, size, *result.cells())
            if not result.decided:
                break
            if result.verdict != family.verdict:
                wrong.append(f"{family.name} {size}")
    print()
    return wrong


def installed_z3() -> str | None:
    """Prefers the binary itself to a version manager's shim, whose start-up would be timed too."""
    return shutil.which("z3", path=sysconfig.get_path("scripts")) or shutil.which("z3")


def main() -> int:
    parts = {"cases": cases, "families": families}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, help="both, if left out")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument("--corpus", type=Path, default=ROOT / "corpus")
    parser.add_argument("--only", action="append", help="part of a name; may be repeated")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for one model")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--runs", type=int, default=3, help="of each model solved within a second")
    parser.add_argument("--z3", default=installed_z3())
    parser.add_argument("--no-spacer", dest="spacer", action="store_false")
    options = parser.parse_args()
    if not options.binary.exists():
        parser.error(f"no {options.binary}: run `cargo build --release`, or give --binary")
    if options.spacer and options.part != "families" and not options.z3:
        parser.error("no z3: run `pip install z3-solver`, or give --no-spacer")

    wrong = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in [options.part] if options.part else parts:
            wrong += parts[name](options, Path(scratch))
    if wrong:
        print("Wrong verdicts:", ", ".join(wrong), file=sys.stderr)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
