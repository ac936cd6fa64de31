#!/usr/bin/env python3
"""Compares the public API of the `dataword` library with its snapshot, `.ci/public-api.txt`.

After a deliberate change, `--update` writes the snapshot anew. The signatures are read from
rustdoc's pages, which the stable toolchain writes. Whatever `.ci/released-api.txt`, the snapshot of
the last release, lists must still be there.
"""

import argparse
import difflib
import html
import json
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / ".ci/public-api.txt"
RELEASED = ROOT / ".ci/released-api.txt"
DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.DOTALL)
SIGNATURE = re.compile(r'<h[34] class="code-header">(.*?)</h[34]>', re.DOTALL)
TRAIT = re.compile(r"impl(?:<.*?>)? (.+) for ")
# Traits that come and go with the compiler, or with private fields.
INCIDENTAL = re.compile(r"!|StructuralPartialEq|Freeze|.*Unpin|.*UnwindSafe")
SECTION = re.compile(r'<h2 id="([\w-]+)" class="[^"]*section-header')


def plain(markup: str) -> str:
    markup = re.sub(r"<summary.*?</summary>|<a [^>]*class=\"tooltip\".*?</a>", "", markup)
    text = html.unescape(re.sub(r"<[^>]*>", "", markup.replace("<div", " <div")))
    return " ".join(text.split()).replace("( ", "(").replace(", )", ")").replace("]pub", "] pub")


def signatures(page: str) -> list[str]:
    """The item's declaration, its methods, and the traits that it implements."""
    parts = SECTION.split(page)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))

    def listed(section: str) -> list[str]:
        return [plain(found) for found in SIGNATURE.findall(sections.get(section, ""))]

    members = [line for line in listed("implementations") if not line.startswith("impl")]
    implementations = listed("trait-implementations") + listed("synthetic-implementations")
    traits = {found[1] for line in implementations if (found := TRAIT.match(line))}
    traits = {name for name in traits if not INCIDENTAL.match(name)}
    if traits:
        members.append(f"implements {', '.join(sorted(traits))}")
    declarations = [plain(found) for found in DECLARATION.findall(page)]
    return declarations + [f"    {line}" for line in sorted(members)]


def current() -> str:
    document = ["cargo", "doc", "--locked", "--quiet", "--no-deps", "--lib", "-p", "dataword"]
    subprocess.run(document, cwd=ROOT, env=os.environ | {"RUSTDOCFLAGS": "-D warnings"}, check=True)
    metadata = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    target = json.loads(subprocess.check_output(metadata, cwd=ROOT))["target_directory"]
    pages = sorted(Path(target, "doc/dataword").glob("*.*.html"))
    lines = [line for page in pages for line in signatures(page.read_text(encoding="utf-8"))]
    return "".join(f"{line}\n" for line in lines)


def items(api: str) -> set[tuple[str, str]]:
    """Each declaration, with each of its methods and traits, and its members if they may grow."""
    found, owner = set(), ""
    for line in api.splitlines():
        if line.startswith("    implements "):
            members = line.removeprefix("    implements ").split(", ")
        elif line.startswith(" "):
            members = [line.strip()]
        elif line.startswith("#[non_exhaustive]"):
            owner, _, body = line.partition(" { ")
            members = body.removesuffix(", }").split(", ")
        else:
            owner, members = line, [""]
        found |= {(owner, member) for member in members}
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="write the snapshot anew")
    options = parser.parse_args()
    api = current()
    if options.update:
        SNAPSHOT.write_text(api, encoding="utf-8")
    old = SNAPSHOT.read_text(encoding="utf-8")
    changes = difflib.unified_diff(old.splitlines(True), api.splitlines(True), "snapshot", "now")
    sys.stdout.writelines(changes)
    lost = sorted(items(RELEASED.read_text(encoding="utf-8")) - items(api))
    for owner, member in lost:
        print(f"released, and gone: {owner} {member}")
    return int(old != api or bool(lost))


if __name__ == "__main__":
    sys.exit(main())
