"""Runs the parts of a benchmark, each of which says whether the counts of its tools agree."""

import argparse
import sys
from collections.abc import Callable, Mapping


def run_parts(
    parts: Mapping[str, Callable[[argparse.Namespace], bool]], options: argparse.Namespace
) -> int:
    """Runs the part that `options` names, or else all, and returns the exit status."""
    status = 0
    for name in [options.part] if options.part else parts:
        if not parts[name](options):
            print(f"the counts of `{name}` differ", file=sys.stderr)
            status = 1
        print()
    return status
