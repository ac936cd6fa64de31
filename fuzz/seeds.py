#!/usr/bin/env python3
"""Fills fuzz/corpus/ with first inputs for each target, made from the project's own files."""

import argparse
import csv
import gzip
import hashlib
import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SEPARATOR = b"\x1e"
LONGEST = 4096
TARGETS = ("busy >= 2 and not (lock = 0 or 2 * idle - 1 < 3)", 'fireable(t0) -> "busy" != 1')


def files(*suffixes: str) -> list[Path]:
    found = (path for folder in ("corpus", "examples") for path in (ROOT / folder).rglob("*"))
    return sorted(path for path in found if path.suffix in suffixes)


def nets() -> Iterator[bytes]:
    for net in files(".spec", ".pnml", ".lola", ".net"):
        queries = [query for query in files(".xml", ".formula") if query.stem == net.stem]
        for question in [query.read_text() for query in queries] or TARGETS:
            yield net.read_bytes() + SEPARATOR + question.encode()


def logs() -> Iterator[bytes]:
    for path in files(".csv"):
        yield b"\0" + path.read_bytes()
    for path in sorted((ROOT / "crates/dataword/tests/logs").rglob("*")):
        if path.is_file() and path.stat().st_size <= LONGEST:
            yield from (settings + path.read_bytes() for settings in (b"\0", b"\6", b"\7"))
    with (ROOT / "examples/files.csv").open() as table:
        events = [row[-2:] for row in csv.reader(table)][1:]
    name = '<string key="concept:name" value="{}"/>'.format
    traces = (f"<trace>{name(value)}<event>{name(tag)}</event></trace>" for tag, value in events)
    for text in (
        "Title\nsep=;\n\ntag;value\r\n" + "".join(f'{tag};"{id}""\n"\r\n' for tag, id in events),
        "".join(f"{tag}\t{value}\n" for tag, value in events),
        "".join(
            json.dumps({"tag": tag, "id": id, "a": [tag], "b": 7}) + "\n" for tag, id in events
        ),
        '<?xml version="1.0"?>\n<log>' + "\n".join(traces) + "</log>",
    ):
        for saved in (text.encode(), text.encode("utf-16"), gzip.compress(text.encode(), mtime=0)):
            yield b"\0" + saved


def certificates(binary: Path) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        for number, model in enumerate(files(".dw", ".spec")):
            path = Path(scratch, str(number))
            flags: list[str | Path] = ["--timeout", "1", "--certificate", path]
            subprocess.run([binary, "solve", model, *flags], capture_output=True, check=False)
            if path.exists():
                certificate = json.loads(path.read_text())
                certificate["question"]["model"] = "DIGEST"
                lines = (line.split("#")[0].strip() for line in model.read_text().splitlines())
                text = "\n".join(filter(None, lines)).encode()
                yield text + SEPARATOR + json.dumps(certificate, separators=(",", ":")).encode()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/dataword")
    binary = parser.parse_args().binary
    if not binary.exists():
        parser.error(f"no {binary}: run `cargo build --release`, or give --binary")
    seeds = {
        "models": (path.read_bytes() for path in files(".dw", ".decl")),
        "c": (path.read_bytes() for path in files(".c")),
        "nets": nets(),
        "logs": logs(),
        "certificates": certificates(binary),
    }
    for target, inputs in seeds.items():
        folder = ROOT / "fuzz/corpus" / target
        folder.mkdir(parents=True, exist_ok=True)
        for seed in inputs:
            (folder / hashlib.sha256(seed).hexdigest()[:16]).write_bytes(seed)


if __name__ == "__main__":
    main()
