#!/usr/bin/env python3
"""Times `dataword solve` on DECLARE models, and compares `check` with Declare4Py trace by trace.

    python3 bench/declare.py solve FOLDER
    python3 bench/declare.py compare LOG... [--quick]

`solve` takes every `.decl` file of FOLDER on one thread, and rechecks its certificate.

`compare` needs `pip install declare4py`. A LOG is XES, or CSV with the columns that pm4py writes.
It draws constraints of every template that both tools check, over the log's commonest activities,
with and without conditions. It exits 1 on a difference that docs/declare.md does not list.
"""

import argparse
import importlib
import json
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ACTIVITY = "concept:name"
UNARY = ["Existence", "Existence2", "Absence", "Absence2", "Exactly1", "Init", "End"]
CHOICES = ["Choice", "Exclusive Choice"]
DIRECTED = ["Response", "Precedence", "Chain Response", "Chain Precedence", "Responded Existence"]
RELATIONS = [
    *DIRECTED,
    *(f"Not {it}" for it in DIRECTED),
    "Alternate Response",
    "Alternate Precedence",
]
TIMES = ["0,1,m", "0,2,h", "1,30,d", "0,100,d"]


def timed(*command: str | Path) -> tuple[subprocess.CompletedProcess[str], float]:
    """Runs a command, and returns it with its CPU time."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def solve(binary: Path, folder: Path, scratch: Path) -> bool:
    print("| model | verdict | events, or rules that clash | solve | certify |")
    print("| --- | --- | ---: | ---: | ---: |")
    certificate, passed = scratch / "certificate.json", True
    for model in sorted(folder.glob("*.decl")):
        certificate.unlink(missing_ok=True)
        flags = ["--json", "--threads", "1", "--timeout", "5", "--certificate", str(certificate)]
        done, solving = timed(binary.resolve(), "solve", model, *flags)
        result = json.loads(done.stdout)
        checked, checking = timed(binary.resolve(), "certify", model, certificate)
        passed &= checked.returncode == 0
        size = len(result.get("witness") or result.get("clash") or [])
        print(
            f"| {model.stem} | {result['verdict']} | {size} | {solving:.2f} s | {checking:.2f} s |"
        )
    return passed


def conditions(events: list[Any], role: str, rng: random.Random) -> list[str]:
    """Conditions with constants that the events have."""
    found = [""]
    event = rng.choice(events)
    for key, value in event.items():
        if key.startswith("org:") and str(value).replace(" ", "").isalnum():
            found += [f"{role}.{key} is {value}", f"{role}.{key} is not {value}"]
        elif isinstance(value, float) and value.is_integer():
            found += [f"{role}.{key} > {value}", f"{role}.{key} <= {value}"]
    return found


def constraints(log: Any, each: int, rng: random.Random) -> Iterator[str]:
    events = [event for trace in log for event in trace]
    common = [name for name, _ in Counter(it[ACTIVITY] for it in events).most_common(6)]
    of = {name: [it for it in events if it[ACTIVITY] == name] for name in common}
    for template in UNARY + CHOICES + RELATIONS:
        for draw in range(each):
            a, b = rng.sample(common, 2)
            own, other = (b, a) if "Precedence" in template else (a, b)
            activation = rng.choice(conditions(of[own], "A", rng)) if draw else ""
            time = rng.choice(["", *TIMES]) if draw and template not in ("Init", "End") else ""
            if template in UNARY:
                yield f"{template}[{a}] |{activation} |{time}"
                continue
            targets = conditions(of[other], "T", rng)
            correlation = rng.choice(targets) if draw and template in RELATIONS else ""
            yield f"{template}[{a}, {b}] |{activation} |{correlation} |{time}"


def read_log(path: Path) -> Any:
    pm4py = importlib.import_module("pm4py")
    if path.suffix == ".xes":
        return pm4py.read_xes(str(path), return_legacy_log_object=True)
    pandas = importlib.import_module("pandas")
    table = pandas.read_csv(path, dtype=str)
    table["time:timestamp"] = pandas.to_datetime(table["time:timestamp"], utc=True, format="mixed")
    return pm4py.convert_to_event_log(table, stream_postprocessing=True)


def compare(binary: Path, path: Path, each: int, scratch: Path) -> bool:
    log = read_log(path)
    lines = list(dict.fromkeys(constraints(log, each, random.Random(1))))
    names = sorted({event[ACTIVITY] for trace in log for event in trace})
    text = "".join(f"activity {name}\n" for name in names) + "\n".join(lines) + "\n"
    (file := scratch / "model.decl").write_text(text)
    done, _ = timed(binary.resolve(), "check", file, path, "--json", "--show", str(len(log)))
    ours = [
        {violation["bindings"]["case"] for violation in report["violations"]}
        for report in json.loads(done.stdout)["properties"]
    ]

    models = importlib.import_module("Declare4Py.ProcessModels.DeclareModel")
    checker = importlib.import_module("Declare4Py.Utils.Declare.Checkers").ConstraintChecker()
    model, tally = models.DeclareModel().parse_from_string(text), Counter[str]()
    for trace in log:
        results = checker.check_trace_conformance(trace, model, True)
        for line, violating, result in zip(lines, ours, results, strict=True):
            theirs = result.state.name == "VIOLATED"
            opening = line.startswith("Chain Precedence") and f", {trace[0][ACTIVITY]}]" in line
            if theirs == (trace.attributes[ACTIVITY] in violating):
                tally["both violated" if theirs else "both hold"] += 1
            elif theirs and opening:
                tally["opens with the second activity of a chain precedence"] += 1
            else:
                tally[f"UNEXPLAINED {line}"] += 1
    print(f"{path.name}: {len(log)} traces, {len(lines)} constraints")
    for outcome, count in tally.most_common():
        print(f"{count:10}  {outcome}")
    return not any(outcome.startswith("UNEXPLAINED") for outcome in tally)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("mode", choices=["solve", "compare"])
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    parser.add_argument(
        "--quick", action="store_true", help="3 constraints of each template, not 10"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch, each = Path(folder), 3 if options.quick else 10
        passed = [
            solve(options.binary, path, scratch)
            if options.mode == "solve"
            else compare(options.binary, path, each, scratch)
            for path in options.paths
        ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
