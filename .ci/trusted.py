#!/usr/bin/env python3
"""Fails if a checker depends on a translation or an engine, or if more code is trusted than listed.

The list is the first table under "The trusted code" in docs/certificates.md. Each row names files or
folders under crates/, and the most lines that they may have. The second table adds the rows up for
each kind of proof. Blank lines, comments and tests are not counted. Every file of a crate in
crates/certify/ must stand in some row.
"""

import re
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATES = ROOT / "crates"
TRUSTED_ROLES = ("core", "languages", "certify")
PART = re.compile(r"^\| (\w+) \| [^|]+ \| (`[^|]+`) \| ([\d,]+) \|$", re.MULTILINE)
KIND = re.compile(r"^\| (`[^|]+) \| ([\w +]+) \| ([\d,]+) \|$", re.MULTILINE)


def untrusted_dependencies() -> list[str]:
    """A crate of a trusted role may use only such crates, so the rule holds at any depth."""
    paths = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["dependencies"]
    faults = []
    for manifest in (
        path for role in TRUSTED_ROLES for path in CRATES.glob(f"{role}/*/Cargo.toml")
    ):
        crate = tomllib.loads(manifest.read_text())
        tables = [crate, *crate.get("target", {}).values()]
        kinds = ("dependencies", "build-dependencies")
        for name, own in (it for t in tables for kind in kinds for it in t.get(kind, {}).items()):
            if isinstance(own, dict) and "path" in own:
                folder = (manifest.parent / own["path"]).resolve()
            elif isinstance(paths.get(name), dict) and "path" in paths[name]:
                folder = ROOT / paths[name]["path"]
            else:
                continue
            if folder.parent.name not in TRUSTED_ROLES:
                faults.append(f"{crate['package']['name']} depends on {name}, which is not trusted")
    return faults


def sources(place: Path) -> set[Path]:
    """The Rust files of a folder, or the file itself, without tests and examples."""
    found = set(place.rglob("*.rs")) if place.is_dir() else {place}
    untrusted = {"tests", "tests.rs", "testing.rs", "examples"}
    return {path for path in found if not untrusted & set(path.relative_to(CRATES).parts)}


def code_lines(path: Path) -> int:
    lines = (line.strip() for line in path.read_text().splitlines())
    return sum(1 for line in lines if line and not line.startswith("//"))


def main() -> int:
    manual = (ROOT / "docs/certificates.md").read_text()
    section = manual.partition("### The trusted code")[2].partition("\n#")[0]
    faults = untrusted_dependencies()
    listed: set[Path] = set()
    counts: dict[str, int] = {}
    totals = []
    for part, places, most in PART.findall(section):
        # A file counts in the first row that names it.
        files = {path for name in re.findall("`(.+?)`", places) for path in sources(CRATES / name)}
        counts[part] = sum(map(code_lines, files - listed))
        listed |= files
        totals.append((part, counts[part], most))
    for kind, parts, most in KIND.findall(section):
        totals.append((kind, sum(counts[part] for part in parts.split(" + ")), most))
    for name, count, most in totals:
        print(f"{count:6}  {name}")
        if count > int(most.replace(",", "")):
            faults.append(f"{name}: {count} lines are trusted, and the manual says at most {most}")
    for path in sorted(sources(CRATES / "certify") - listed):
        faults.append(f"{path.relative_to(ROOT)} is trusted, and the manual does not list it")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
