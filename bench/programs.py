#!/usr/bin/env python3
"""Times `dataword verify` on programs with known verdicts, by folder, beside ESBMC and Spacer.

    python3 bench/programs.py FOLDER [--esbmc BINARY] [--z3 BINARY] [--plot FILE]

FOLDER/expected.tsv has the columns `file`, `flags` and `verdict` (`safe` or `fails`). A peer runs
only if its binary is given; Spacer gets the Horn clauses of `convert --to chc`. A verdict of ours
counts once `certify` has accepted it. Prints a Markdown table, and exits 1 on a wrong verdict of ours.
Limits and times are in processor seconds, so that they depend little on what else the machine does.
"""

import argparse
import csv
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from cactus import cactus
from solve import ROOT, Measurement, header, row

ESBMC_FLAGS = (
    "--k-induction --unlimited-k-steps --no-standard-checks --force-malloc-success "
    "--interval-analysis"
)


@dataclass(frozen=True)
class Task:
    path: Path
    flags: tuple[str, ...]
    verdict: str


def measure(command: Sequence[str | Path], seconds: int) -> tuple[str, float, float]:
    """Both output streams, the processor time and the peak megabytes of a command with so much time."""
    limited = ["sh", "-c", f'ulimit -t {seconds}; exec "$@" 2>&1', "sh", *command]
    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen(limited, stdout=output)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        output.seek(0)
        text = output.read().decode(errors="replace")
    return text, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**10


def dataword(options: argparse.Namespace, task: Task, scratch: Path) -> Measurement:
    certificate = scratch / "certificate.json"
    command = [options.binary, "verify", task.path, *task.flags, "--json", "--threads", "1"]
    command += ["--timeout", "0", "--certificate", certificate]
    output, seconds, megabytes = measure(command, options.timeout)
    reports = (json.loads(line) for line in output.splitlines() if line.startswith("{"))
    said = next((report["verdict"] for report in reports), "unknown")
    verdict = {"empty": "safe", "nonempty": "fails"}.get(said, "unknown")
    certify = [options.binary, "certify", task.path, certificate, *task.flags]
    if (
        verdict != "unknown"
        and subprocess.run(certify, capture_output=True, check=False).returncode
    ):
        verdict = "refused"
    return Measurement(verdict, seconds, megabytes)


def esbmc(options: argparse.Namespace, task: Task, _scratch: Path) -> Measurement:
    width = "--32" if "ILP32" in task.flags else "--64"
    command = [options.esbmc, task.path, width, *shlex.split(options.esbmc_flags)]
    output, seconds, megabytes = measure(command, options.timeout)
    said = {"VERIFICATION SUCCESSFUL": "safe", "VERIFICATION FAILED": "fails"}
    verdict = next((verdict for line, verdict in said.items() if line in output), "unknown")
    return Measurement(verdict, seconds, megabytes)


def spacer(options: argparse.Namespace, task: Task, scratch: Path) -> Measurement:
    convert = [options.binary, "convert", task.path, *task.flags, "--to", "chc"]
    clauses = scratch / "clauses.smt2"
    clauses.write_bytes(subprocess.run(convert, capture_output=True, check=False).stdout)
    output, seconds, megabytes = measure([options.z3, "fp.engine=spacer", clauses], options.timeout)
    verdict = {"sat": "safe", "unsat": "fails"}.get(output.strip(), "unknown")
    return Measurement(verdict, seconds, megabytes)


Tool = Callable[[argparse.Namespace, Task, Path], Measurement]


def run(options: argparse.Namespace, tool: Tool, tasks: list[Task]) -> dict[Task, Measurement]:
    def one(task: Task) -> Measurement:
        with tempfile.TemporaryDirectory() as scratch:
            found = tool(options, task, Path(scratch))
        print(tool.__name__, task.path, task.verdict, *found.cells(), file=sys.stderr, flush=True)
        return found

    with ThreadPoolExecutor(options.jobs) as pool:
        return dict(zip(tasks, pool.map(one, tasks), strict=True))


def table(tasks: list[Task], results: dict[str, dict[Task, Measurement]]) -> None:
    header("Folder", "Safe", "Failing", *(f"{tool}: proved, found" for tool in results))
    for folder in [*sorted({task.path.parent.name for task in tasks}), "all"]:
        own = [task for task in tasks if folder in (task.path.parent.name, "all")]
        kinds = [[task for task in own if task.verdict == it] for it in ("safe", "fails")]
        right = [
            ", ".join(str(sum(found[t].verdict == t.verdict for t in kind)) for kind in kinds)
            for found in results.values()
        ]
        row(folder, *map(len, kinds), *right)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument("--esbmc", type=Path)
    parser.add_argument("--esbmc-flags", default=ESBMC_FLAGS)
    parser.add_argument("--z3", type=Path)
    parser.add_argument("--timeout", type=int, default=10, help="seconds for one task")
    parser.add_argument("--every", type=int, default=1, help="take only every so many tasks")
    parser.add_argument("--jobs", type=int, default=1, help="tasks at a time")
    parser.add_argument("--plot", type=Path, help="write a cactus plot, as SVG")
    options = parser.parse_args()

    with (options.folder / "expected.tsv").open() as listed:
        rows = list(csv.DictReader(listed, delimiter="\t"))[:: options.every]
    tasks = [
        Task(options.folder / it["file"], tuple(shlex.split(it["flags"])), it["verdict"])
        for it in rows
    ]
    tools: dict[str, Tool] = {"dataword": dataword}
    tools |= {"ESBMC": esbmc} if options.esbmc else {}
    tools |= {"Spacer": spacer} if options.z3 else {}
    results = {name: run(options, tool, tasks) for name, tool in tools.items()}

    table(tasks, results)
    times, wrong = {}, {}
    for name, found in results.items():
        times[name] = [it.seconds for task, it in found.items() if it.verdict == task.verdict]
        wrong[name] = [
            t.path for t, it in found.items() if it.verdict not in (t.verdict, "unknown")
        ]
        print(
            f"\n{name}: {len(wrong[name])} wrong, "
            f"median {statistics.median(times[name] or [0]) * 1000:.0f} ms where right, "
            f"peak {max(it.megabytes for it in found.values()):.0f} MB"
        )
    if options.plot:
        plot = cactus("Array programs", times, len(tasks), options.timeout)
        options.plot.write_text(plot)
    for path in wrong["dataword"]:
        print(f"wrong: {path}")
    return 1 if wrong["dataword"] else 0


if __name__ == "__main__":
    sys.exit(main())
