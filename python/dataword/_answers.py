"""The results of every call but `check`."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NoReturn, Self, TypeAlias, Unpack

from . import _html, _native, _options
from ._errors import Diagnostic, Error, warn

if TYPE_CHECKING:
    import pandas

Verdict: TypeAlias = Literal["safe", "fails", "empty", "nonempty", "yes", "no", "unknown"]
PictureFormat: TypeAlias = Literal["svg", "dot"]

# How long a notebook waits for a picture that nobody has asked for.
DISPLAY_SECONDS = 2.0


class Answer:
    """A result with a verdict. It has no truth value, or `assert rules.check(log)` would pass."""

    def __bool__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} is neither true nor false: compare its verdict")


class Picture(str):
    """The text of an SVG image or of a DOT graph. A notebook shows the image."""

    def _repr_html_(self) -> str:
        return _html.page(_html.picture(self) if self.startswith("<") else _html.source(self))


def is_svg(format: PictureFormat) -> bool:
    if format not in ("svg", "dot"):
        raise ValueError("format must be 'svg' or 'dot'")
    return format == "svg"


@dataclass(frozen=True)
class Word:
    """A sequence of events: a log, or for a program an array."""

    events: tuple[Mapping[str, Any], ...]
    """Each has a `tag` and a `value`, and the fields and the `time` that the properties read."""
    arrays: Mapping[str, Sequence[int]]
    """A program's other arrays."""
    inputs: Mapping[str, int]
    """A program's input variables."""
    _word: _native.Word = field(repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.events)

    def __iter__(self) -> Iterator[Mapping[str, Any]]:
        return iter(self.events)

    def to_csv(self) -> str:
        """A log that `check` reads back."""
        return self._word.csv()

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each event."""
        import pandas

        return pandas.DataFrame(self.events)

    def draw(self, format: PictureFormat = "svg", **limits: Unpack[_options.Limits]) -> Picture:
        """The events from left to right, with one lane for each value."""
        _options.refuse_unknown(limits, _options.Limits)
        return Picture(self._word.draw(is_svg(format), _options.limits(limits)))

    def _repr_html_(self) -> str:
        try:
            picture = _html.picture(self.draw(timeout=DISPLAY_SECONDS))
        except Error:
            picture = ""
        given = (f"{name} = {it}" for name, it in {**self.arrays, **self.inputs}.items())
        events = _html.table(self.events[: _html.MOST_ROWS], len(self))
        return _html.page(picture, events, _html.source("\n".join(given)))

    @classmethod
    def _from_native(cls, word: _native.Word) -> Self:
        data = json.loads(word.json())
        return cls(tuple(data["events"]), data["arrays"], data["inputs"], word)


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution(Answer):
    """What `verify`, `solve` or `implies` found, with its evidence."""

    verdict: Verdict
    """`safe` or `fails`, `empty` or `nonempty`, `yes` or `no`, as the call has it; or `unknown`."""
    reason: str | None
    """The idea of a proof, or what ran out."""
    witness: Word | None = field(repr=False)
    """The word or the array that shows `fails`, `nonempty` or `no`."""
    shortest: bool = field(repr=False)
    """Whether the witness or the run is known to be a shortest one."""
    decidable: bool = field(repr=False)
    """Whether the question was recognised as one on which the search must end, given time."""
    failed_assert: Mapping[str, Any] | None = field(repr=False)
    """The `line` and `text` of the assert that fails, and its `state`."""
    inputs: Mapping[str, Any] | None = field(repr=False)
    """The `inputs` and the `memory` on which a C program fails."""
    assumed_away: Sequence[str] = field(repr=False)
    """The kinds of undefined behaviour that a proof about C takes not to occur."""
    run: Sequence[Any] | None = field(repr=False)
    """The transitions by which a counter machine or a net reaches its goal."""
    initial: Mapping[str, int] | None = field(repr=False)
    """The marking that the run starts from, where the net leaves that open."""
    holds: bool | None = field(repr=False)
    """For a `query` to a net, whether it holds."""
    clash: Sequence[str] | None = field(repr=False)
    """For contradictory properties, some that cannot hold together."""
    engine: str | None = field(repr=False)
    """The engine that decided."""
    seconds: float = field(repr=False)
    _solution: _native.Solution = field(repr=False)

    def certificate(self) -> str | None:
        """The evidence as JSON, for `Model.certify`; `None` if the verdict is `unknown`."""
        return self._solution.certificate()

    def explain(self) -> str | None:
        """The invariant behind a proof, in the model's names."""
        return self._solution.explanation()

    def harness(self) -> str | None:
        """For a C program that fails, C source that repeats the run."""
        return self._solution.harness()

    def _repr_html_(self) -> str:
        parts = [_html.heading(self.verdict, self.reason)]
        if failed := self.failed_assert:
            lines = [f"line {failed['line']}: {failed['text']}", *failed["state"]]
            parts.append(_html.source("\n".join(lines)))
        if self.clash:
            parts.append(_html.heading("clash", ", ".join(self.clash)))
        if self.inputs:
            parts.append(_html.source(json.dumps(self.inputs)))
        if (word := self._word()) is not None:
            parts.append(word._repr_html_())
        return _html.page(*parts)

    def _word(self) -> Word | None:
        """The witness, or else the run as a word, unless that is too long to spell out."""
        try:
            run = self._solution.run_word()
        except Error:
            return None
        return self.witness if run is None else Word._from_native(run)

    @classmethod
    def _from_native(cls, solution: _native.Solution, empty: Verdict, nonempty: Verdict) -> Self:
        data, witness = json.loads(solution.json()), solution.witness()
        caught = "a bug in dataword was caught and ignored; please report it"
        warn(Diagnostic(f"{caught}: {fault}") for fault in data.pop("faults"))
        data["verdict"] = {"empty": empty, "nonempty": nonempty}.get(data["verdict"], "unknown")
        word = None if witness is None else Word._from_native(witness)
        return cls(**data, witness=word, _solution=solution)


@dataclass(frozen=True)
class Claim(Answer):
    """What a valid certificate establishes."""

    verdict: Literal["empty", "nonempty"]
    """`empty` is also a safe program and a true implication."""
    text: str


@dataclass(frozen=True)
class Classification:
    """The fragment that a model lies in."""

    fragment: str
    decidable: bool
    reason: str
    details: Mapping[str, Any] = field(repr=False)
    """The other keys of `dataword classify --json`."""
    text: str = field(repr=False)
    """The report of `dataword classify`."""

    def _repr_html_(self) -> str:
        return _html.page(_html.source(self.text))


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A proved statement about some rules."""

    kind: Literal["never_holds", "always_holds", "clash", "follows", "never_triggered"]
    message: str
    rules: Sequence[str]
    """Those that it is about: one, unless they clash."""
    because: Sequence[str]
    """The other rules that make it so."""
    minimal: bool = field(repr=False)
    """Whether each rule of a clash, or of `because`, was shown to be needed."""
    premise: str = field(repr=False)
    """The text of the rules that the proof assumes."""
    conclusion: str | None = field(repr=False)
    """What they imply, unless they cannot hold."""
    proof: Solution = field(repr=False)


@dataclass(frozen=True)
class Lint(Answer):
    """The rules of a file that clash, or that add nothing."""

    verdict: Literal["clean", "findings", "unknown"]
    findings: tuple[Finding, ...]
    unknown: tuple[str, ...]
    """The questions that were left open, each with the reason."""

    def _repr_html_(self) -> str:
        rows = [{"kind": it.kind, "finding": it.message} for it in self.findings]
        rows += [{"kind": "unknown", "finding": it} for it in self.unknown]
        return _html.page(_html.heading(self.verdict), _html.table(rows))

    @classmethod
    def _from_native(cls, text: str, proofs: list[_native.Solution]) -> Self:
        data = json.loads(text)
        findings = tuple(
            Finding(**it, proof=Solution._from_native(proof, "empty", "nonempty"))
            for it, proof in zip(data["findings"], proofs, strict=True)
        )
        unknown = tuple(data["unknown"])
        return cls("findings" if findings else "unknown" if unknown else "clean", findings, unknown)
