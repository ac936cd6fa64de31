#!/usr/bin/env python3
"""Records what a released binary promises, for `crates/dataword/tests/suite/released.rs` to hold.

    python3 .ci/record_release.py BINARY OUTPUT.jsonl

Run it in a checkout of the release. Each line of the output is one of:
- `command` and `flags`: the flags that its help lists;
- `command`, `status` and `fields`: how it ends, and the paths of the values in its JSON;
- `model` and `certificate`: the certificate that it writes for a model of the corpus.
"""

import argparse
import json
import re
import shlex
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

# A larger certificate is a long witness, and shows nothing that a short one does not.
LARGEST = 100_000
COMMANDS = (
    "verify examples/ledger.dw --json --stats",
    "verify examples/ledger_fixed.dw --json --stats",
    "solve examples/handover.dw --json",
    "solve examples/clash.dw --json",
    "solve examples/retries.dw --json",
    "solve examples/packs.dw --expect nonempty",
    "solve examples/packs.dw --expect empty",
    "solve examples/nets/cache.spec --json",
    "solve examples/nets/mutex.spec --json",
    "solve examples/nets/shop.pnml --query examples/nets/shop.xml --json",
    "solve examples/nets/water.lola --query examples/nets/water.formula --json",
    "solve examples/missing.dw --json",
    "implies examples/files.dw examples/no_leak.dw --json",
    "implies examples/no_leak.dw examples/files.dw --json",
    "check examples/files.dw examples/files.csv --json",
    "check examples/no_leak.dw examples/files.csv --json",
    "check examples/cookbook/unique_ids.dw examples/cookbook/unique_ids.fail.csv --json",
    "check examples/files.dw examples/missing.csv --json",
    "classify examples/handover.dw --json",
    "classify examples/files.dw --json",
    "classify examples/ledger.dw --json",
    "classify examples/retries.dw --json",
    "classify examples/paper/swing.dw --json",
    "classify examples/nets/cache.spec --json",
    "certify examples/files.dw examples/files.csv --json",
    "sample examples/files.dw --json",
    "convert examples/paper/separated.dw --to chc",
    "union examples/paper/separated.dw examples/paper/pairs.dw",
    "draw examples/handover.dw --format dot",
    "completions bash",
    "man",
    "solve --no-such-flag",
)


def run(binary: Path, command: str) -> subprocess.CompletedProcess[str]:
    arguments: list[str | Path] = [binary, *shlex.split(command)]
    return subprocess.run(arguments, capture_output=True, text=True, check=False)


def paths(value: object, path: str = "") -> set[str]:
    """Each is a JSON pointer, with `*` for the items of a list."""
    if isinstance(value, dict):
        return {path}.union(*(paths(it, f"{path}/{key}") for key, it in value.items()))
    if isinstance(value, list):
        return {path}.union(*(paths(it, f"{path}/*") for it in value))
    return {path}


def promises(binary: Path) -> Iterator[dict[str, object]]:
    listing = run(binary, "--help").stdout.partition("Commands:")[2]
    for name in sorted({*re.findall(r"^  ([a-z]+) ", listing, re.MULTILINE)} - {"help"}):
        heads = re.findall(
            r"^ +(?:(-\w), )?(--[\w-]+)", run(binary, f"help {name}").stdout, re.MULTILINE
        )
        yield {"command": f"help {name}", "flags": sorted({*sum(heads, ())} - {""})}
    for command in COMMANDS:
        ran = run(binary, command)
        lines = ran.stdout.splitlines() if "--json" in command else []
        fields = {path for line in lines for path in paths(json.loads(line))}
        yield {"command": command, "status": ran.returncode, "fields": sorted(fields)}
    with tempfile.TemporaryDirectory() as scratch:
        written = Path(scratch, "certificate.json")
        for model in sorted(Path("corpus").rglob("*.dw")):
            written.unlink(missing_ok=True)
            run(binary, f"solve {model} --threads 1 --timeout 10 --certificate {written}")
            if written.exists() and written.stat().st_size <= LARGEST:
                yield {"model": str(model), "certificate": json.loads(written.read_text())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    lines = (json.dumps(it, separators=(",", ":")) + "\n" for it in promises(options.binary))
    options.output.write_text("".join(lines))


if __name__ == "__main__":
    main()
