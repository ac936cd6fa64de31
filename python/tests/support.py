"""Runs the command, and puts its reports and the package's in one form."""

import json
import subprocess
import sysconfig
from pathlib import Path

COMMAND = Path(sysconfig.get_path("scripts"), "dataword")


def run(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)


def command_report(rules, log, *flags):
    """For a CSV file with a header, so that its line 2 is row 0."""
    ran = run("check", rules, log, "--json", *flags)
    assert ran.returncode in (0, 1), ran.stderr
    report = json.loads(ran.stdout)

    def violation(it):
        came = it.get("came")
        return {
            "row": it["line"] - 2,
            "bindings": it["bindings"],
            "value": it["value"],
            "assignments": it.get("assignments", 1),
            "at_end": it["at_end"],
            "due": it.get("due"),
            "came": came and (came["tag"], came["value"], came["line"] - 2),
            "earlier": [event["line"] - 2 for event in it.get("earlier", ())],
            "expected": it.get("expected", []),
        }

    return {"verdict": report["verdict"], "events": report["events"]} | {
        it["name"]: (
            it["verdict"],
            it["violating_values"],
            [violation(one) for one in it["violations"]],
            [violation(one) for one in it.get("pending", ())],
        )
        for it in report["properties"]
    }


def package_report(report, row=lambda placed: placed.row):
    def violation(it):
        return {
            "row": row(it),
            "bindings": it.bindings,
            "value": it.value,
            "assignments": it.assignments,
            "at_end": it.at_end,
            "due": it.due,
            "came": it.came and (it.came.tag, it.came.value, row(it.came)),
            "earlier": [row(event) for event in it.earlier],
            "expected": list(it.expected),
        }

    return {"verdict": report.verdict, "events": report.events} | {
        it.name: (
            it.verdict,
            it.violating_values,
            [violation(one) for one in it.violations],
            [violation(one) for one in it.pending],
        )
        for it in report.properties
    }
