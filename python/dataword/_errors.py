"""Exceptions and warnings. They word the library's messages for Python, with rows counted from 0
and keyword arguments in place of flags."""

import json
import re
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, Self

# What the library calls a table: `<table>`, or `<table 2>` among several logs.
_TABLE = re.compile(r"<table(?: \d+)?>")
_TABLE_LINE = re.compile(rf"({_TABLE.pattern}):(\d+)")
_SWITCHES = {
    "sort": "sort=True",
    "skip-malformed": "skip_malformed=True",
    "ongoing": "ongoing=True",
    "header": "header=True",
    "no-header": "header=False",
    "no-quotes": "quotes=False",
}
# Text in backticks is the user's. A flag that names a field may be followed by one.
_FLAG = re.compile(
    r"`[^`]*`|(?<![\w-])--(?:(?P<role>tag|value|time) (?P<field>'[^']*'|\S+)"
    r"(?= or --| settles it|$)|(?P<flag>[a-z][a-z-]+))"
)


@dataclass(frozen=True)
class Location:
    """A place in a model, a log or a table."""

    file: str
    line: int | None = None
    """From 1. A table has `row` instead."""
    column: int | None = None
    """In characters, from 1."""
    row: int | None = None
    """The position in a table, from 0."""
    excerpt: tuple[str, ...] = ()
    """The text of the line before, at and after the place."""

    def __str__(self) -> str:
        if self.row is not None:
            return f"row {self.row} of {self.file}"
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> Self:
        if _TABLE.fullmatch(data["file"]):
            return cls(data["file"], row=data["line"] - 1)
        excerpt = tuple(data["excerpt"]) if data["column"] else ()
        return cls(data["file"], data["line"], data["column"] or None, excerpt=excerpt)


@dataclass(frozen=True)
class Diagnostic:
    """One mistake or doubt, with what might mend it and where it is."""

    message: str
    help: str | None = None
    location: Location | None = None

    def __str__(self) -> str:
        text = f"{self.location}: {self.message}" if self.location else self.message
        lines = [f"{text} ({self.help})" if self.help else text]
        if self.location and self.location.excerpt:
            before, at, after = (inert(it.replace("\t", " ")) for it in self.location.excerpt)
            lines += [f"  {before}{at}{after}", f"  {' ' * len(before)}{'^' * max(len(at), 1)}"]
        return "\n".join([inert(lines[0]), *lines[1:]])

    @classmethod
    def _from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            _reworded(data["message"]),
            data["help"] and _reworded(data["help"]),
            data["location"] and Location._from_json(data["location"]),
        )


class Error(Exception):
    """Why a call gave no result. A search that runs out of time is no error, but `unknown`."""

    diagnostics: tuple[Diagnostic, ...]
    """Everything found to be wrong, in the order of the input."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))

    @property
    def location(self) -> Location | None:
        """The place of the first mistake, if it has one."""
        return self.diagnostics[0].location


class InputError(Error, ValueError):
    """A model, a log or a certificate is malformed."""


class ReadError(Error, OSError):
    """An input could not be read."""


class UnsupportedError(Error):
    """The operation does not apply to this model."""


class LimitError(Error):
    """Time or memory ran out, or something passed a limit on size."""


class RefusedError(Error):
    """A certificate does not establish its claim."""


class InternalError(Error):
    """A fault of dataword was caught, and the result withheld."""


class DatawordWarning(UserWarning):
    """An input was used, but may not say what its writer meant."""

    diagnostic: Diagnostic

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


_KINDS: dict[str, type[Error]] = {
    "Input": InputError,
    "Io": ReadError,
    "Unsupported": UnsupportedError,
    "TooLarge": LimitError,
    "Stopped": LimitError,
    "Refused": RefusedError,
    "Internal": InternalError,
}


def from_json(text: str) -> Error:
    """The exception that the native module raises for an error of the library."""
    data = json.loads(text)
    return _KINDS.get(data["kind"], Error)(*diagnostics(data["diagnostics"]))


def diagnostics(data: Iterable[dict[str, Any]]) -> list[Diagnostic]:
    return [Diagnostic._from_json(it) for it in data]


def warn(doubts: Iterable[Diagnostic]) -> None:
    """Issues each as a warning, from the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    for doubt in doubts:
        warnings.warn(DatawordWarning(doubt), stacklevel=level)


def read_bytes(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise ReadError(Diagnostic(f"cannot read {path}: {error.strerror}")) from error


def inert(text: str) -> str:
    """`text` with escapes for the characters that could act on a terminal or hide in a page."""
    return "".join(it if it.isprintable() else repr(it)[1:-1] for it in text)


def _reworded(text: str) -> str:
    def keyword(found: re.Match[str]) -> str:
        if role := found["role"]:
            return f"{role}=" + repr(found["field"].strip("'"))
        if flag := found["flag"]:
            return _SWITCHES.get(flag, flag.replace("-", "_") + "=")
        return found[0]

    text = _TABLE_LINE.sub(lambda found: f"row {int(found[2]) - 1} of {found[1]}", text)
    return _FLAG.sub(keyword, text)
