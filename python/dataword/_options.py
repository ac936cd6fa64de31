"""The keyword arguments that several calls share, and their JSON for the native module.

Each is the flag of the command line with that name. `None` is the same as leaving it out.
"""

import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

StrPath: TypeAlias = str | os.PathLike[str]

DEFAULT_TIMEOUT = 60.0
DEFAULT_MEMORY = "4G"
_SIZE = re.compile(r"\s*(\d+(?:\.\d+)?)\s*(?:([KMGT])(?:I?B)?|B)?\s*", re.IGNORECASE)
_UNITS = {
    "d": "days",
    "h": "hours",
    "m": "minutes",
    "s": "seconds",
    "ms": "milliseconds",
    "us": "microseconds",
    "ns": "nanoseconds",
}


class Limits(TypedDict, total=False):
    """What a call may use."""

    timeout: float | None
    """In seconds; 0 for no limit. By default 60, and none for a check that takes one pass."""
    memory: int | str | None
    """What the call may add to the process, in bytes or as `"500M"`; 0 for no limit."""
    threads: int | None
    """By default, one for each core."""


class Goal(TypedDict, total=False):
    """What is asked of a program or a net, in place of the goal in its file."""

    reach: str | None
    asserts: bool
    target: str | None
    deadlock: bool
    query: StrPath | None
    property: str | None


class Fields(TypedDict, total=False):
    """How the rows of a log are read."""

    tag: str | None
    value: str | Sequence[str] | None
    time: str | Sequence[str] | None
    time_format: str | None
    time_unit: Literal["d", "h", "m", "s", "ms", "us", "ns"] | None
    where: str | Sequence[str] | None
    skip_malformed: bool


class Layout(Fields, total=False):
    """The same, with the order of the rows and the form of a file."""

    sort: bool
    format: str | None
    regex: str | Sequence[str] | None
    rows: str | None
    header: bool | None
    separator: str | None
    quotes: bool


class GoalOptions(Goal, Limits, total=False):
    """A goal, and limits."""


class CheckOptions(Layout, Limits, total=False):
    """How a log is read, and limits."""


class FrameOptions(Fields, Limits, total=False):
    """How the rows of a frame are read, and limits."""


class CSettings(TypedDict, total=False):
    """How a C program is read."""

    function: str | None
    length: Mapping[str, str | int] | None
    data_model: Literal["LP64", "ILP32"] | None
    check: Sequence[Literal["bounds", "overflow"]] | None


def refuse_unknown(given: Mapping[str, Any], kind: type) -> None:
    """Raises as Python does for a keyword argument that the `TypedDict` lacks."""
    for name in given.keys() - kind.__annotations__.keys():
        known = ", ".join(kind.__annotations__)
        raise TypeError(f"unexpected keyword argument {name!r}; the options are {known}")


def limits(given: Mapping[str, Any], timeout: float = DEFAULT_TIMEOUT, **more: object) -> str:
    """With this `timeout`, unless one is given."""
    defaults = {"timeout": timeout, "memory": DEFAULT_MEMORY}
    chosen: dict[str, Any] = defaults | _chosen(given, Limits)
    chosen |= {name: it for name, it in more.items() if it is not None}
    seconds = float(chosen["timeout"])
    if not seconds >= 0:
        raise ValueError("timeout must be a number of seconds, or 0 for no limit")
    chosen["timeout"] = seconds if math.isfinite(seconds) else 0
    return json.dumps(chosen | {"memory": _bytes(chosen["memory"])})


def layout(given: Mapping[str, Any]) -> str:
    chosen = _chosen(given, Layout)
    for name in chosen.keys() & {"where", "regex"}:
        chosen[name] = listed(chosen[name])
    for name in chosen.keys() & {"tag", "value", "time"}:
        chosen[name] = ",".join(listed(chosen[name]))
    if unit := chosen.get("time_unit"):
        chosen["time_unit"] = _UNITS.get(unit, unit)
    if chosen.get("separator") in ("tab", r"\t"):
        chosen["separator"] = "\t"
    if chosen.get("format") == "tsv":
        chosen["format"] = "csv"
    return json.dumps(chosen)


def c_settings(given: Mapping[str, Any]) -> str | None:
    """`None` if nothing says that the model is C."""
    refuse_unknown(given, CSettings)
    if not (chosen := _chosen(given, CSettings)):
        return None
    checks, model = listed(chosen.get("check", ())), chosen.get("data_model", "LP64").upper()
    if not {*checks} <= {"bounds", "overflow"}:
        raise ValueError("check takes 'bounds' and 'overflow'")
    if model not in ("LP64", "ILP32"):
        raise ValueError("data_model must be 'LP64' or 'ILP32'")
    settings = {
        "function": chosen.get("function"),
        "length": {array: str(length) for array, length in chosen.get("length", {}).items()},
        "is_ilp32": model == "ILP32",
        "check_bounds": "bounds" in checks,
        "check_overflow": "overflow" in checks,
    }
    return json.dumps(settings)


def listed(given: str | Sequence[str]) -> list[str]:
    """One name or several, as a list."""
    if isinstance(given, int):
        # Python would count it from 0, and the library from 1.
        raise TypeError(f"name a field by a string: '{given}' is field number {given}, from 1")
    return [given] if isinstance(given, str) else list(given)


def _chosen(given: Mapping[str, Any], kind: type) -> dict[str, Any]:
    return {name: given[name] for name in kind.__annotations__ if given.get(name) is not None}


def _bytes(size: object) -> int:
    if found := _SIZE.fullmatch(str(size)):
        count = int(float(found[1]) * 1024 ** " KMGT".index((found[2] or " ").upper()))
        if count == 0 or count >= 1 << 20:
            return count
    raise ValueError("memory must be at least a megabyte, such as '200M', or 0 for no limit")
