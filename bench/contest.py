#!/usr/bin/env python3
"""Counts the reachability formulas of the Model Checking Contest that `dataword solve` answers.

    python3 bench/contest.py FOLDER ORACLE --binary NEW --binary OLD

FOLDER holds one folder for each net, as the contest packs it. ORACLE holds the agreed answers, as
`NET-RC.out` and `NET-RF.out`. Each file of 16 formulas gets one process with one thread. Prints a
Markdown table, and exits 1 if an answer contradicts the oracle.
"""

import argparse
import re
import sys
from collections import Counter
from pathlib import Path

from solve import ROOT, header, measure, row

EXAMINATIONS = {"RC": "ReachabilityCardinality", "RF": "ReachabilityFireability"}


def answers(text: str) -> dict[str, str]:
    return dict(re.findall(r"^FORMULA (\S+) (TRUE|FALSE)\b", text, re.MULTILINE))


def examine(binary: Path, query: Path, oracle: Path, timeout: float) -> Counter[str]:
    flags = ["--mcc", "--threads", "1", "--timeout", str(timeout)]
    net = query.with_name("model.pnml")
    command: list[str | Path] = [binary.resolve(), "solve", net, "--query", query]
    output, _, _ = measure([*command, *flags], timeout + 5)
    expected = oracle.read_text()
    given, known = answers(output), answers(expected)
    return Counter(
        formulas=expected.count("FORMULA "),
        answered=len(given),
        wrong=sum(known.get(name, answer) != answer for name, answer in given.items()),
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("oracle", type=Path)
    parser.add_argument("--binary", type=Path, action="append", help="may be repeated")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for one file")
    options = parser.parse_args()
    binaries = options.binary or [ROOT / "target/release/dataword"]
    nets = sorted(model.parent for model in options.folder.glob("*/model.pnml"))
    if not nets:
        sys.exit(f"no nets in {options.folder}")

    totals = [Counter[str]() for _ in binaries]
    header("file", *map(str, binaries))
    for net in nets:
        for short, name in EXAMINATIONS.items():
            query, oracle = net / f"{name}.xml", options.oracle / f"{net.name}-{short}.out"
            counts = [examine(binary, query, oracle, options.timeout) for binary in binaries]
            totals = [total + count for total, count in zip(totals, counts, strict=True)]
            row(f"{net.name} {short}", *(count["answered"] for count in counts))
    row("all", *(f"{it['answered']} of {it['formulas']}, {it['wrong']} wrong" for it in totals))
    return int(any(total["wrong"] for total in totals))


if __name__ == "__main__":
    sys.exit(main())
