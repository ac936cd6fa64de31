"""Models, whose methods are the commands."""

import json
import os
from typing import Any, Literal, Self, Unpack, overload

from . import _html, _native, _options, _tables
from ._answers import (
    DISPLAY_SECONDS,
    Claim,
    Classification,
    Lint,
    Picture,
    PictureFormat,
    Solution,
    Word,
    is_svg,
)
from ._errors import Diagnostic, Error, LimitError, diagnostics, read_bytes, warn
from ._goals import with_goal
from ._options import CheckOptions, GoalOptions, Limits, StrPath, limits, refuse_unknown
from ._report import Report

Kind = Literal["class-automaton", "data-automaton", "counter-machine", "priority-machine"]
Export = Literal["chc", "spec", "pnml", "mcc"]


class Model:
    """Properties, a program, an automaton, a counter machine or a net, from `load` or `parse`.

    `str(model)` is its text. It never changes, so threads may share it, and it can be pickled.

    Each method takes `timeout`, `memory` and `threads`, releases the GIL, and stops on Ctrl-C. Most
    take one goal: `reach` or `asserts` for a program, and `target`, `deadlock` or `query` with
    `property` for a net.
    """

    def __init__(self, model: _native.Model, name: str, c: str | None = None) -> None:
        self._model, self._name, self._c = model, name, c

    @property
    def kind(self) -> str:
        """`properties`, `logic`, `program`, `c`, `automaton`, `machine` or `net`."""
        return self._model.kind()

    def check(
        self,
        *logs: _tables.Log,
        ongoing: bool = False,
        show: int = 5,
        reach: str | None = None,
        **options: Unpack[CheckOptions],
    ) -> Report:
        """Do the logs, read in turn as one, satisfy the model? Each is a path, or a table of
        pandas, Polars, pyarrow or anything else with `__arrow_c_stream__`.

        The tag, the value and the time are found by their usual names, unless `tag`, `value` and
        `time` say. `sort=True` checks the rows in the order of their times, and `where` keeps only
        some. With `ongoing`, what only the end of the log would violate is pending. The first
        `show` violations of each property get the events around them.
        """
        refuse_unknown(options, CheckOptions)
        model = with_goal(self._model, {"reach": reach})
        try:
            checker = model.checker(show, ongoing, None, limits(options))
        except LimitError as stop:
            nothing: dict[str, Any] = {"events": 0, "properties": [], "skipped": {}, "read": []}
            return Report._from_json(nothing | {"verdict": "unknown", "reason": str(stop)}, [])
        layout = _options.layout(options)
        allowed = limits(options, timeout=0) if checker.is_streaming else limits(options)
        text, lists = checker.check(_tables.sources(logs, checker, layout), layout, allowed)
        data = json.loads(text)
        warn(diagnostics(data["warnings"]))
        return Report._from_json(data, lists)

    def verify(self, *, engine: str | None = None, **options: Unpack[Limits]) -> Solution:
        """Can an assert of the program fail? The verdict is `safe`, `fails` or `unknown`."""
        refuse_unknown(options, Limits)
        solved = self._model.with_goal("asserts", "").solve(None, limits(options, engine=engine))
        return Solution._from_native(solved, "safe", "fails")

    def solve(self, *, engine: str | None = None, **options: Unpack[GoalOptions]) -> Solution:
        """Does the model accept any input? The verdict is `empty`, `nonempty` or `unknown`."""
        solved = with_goal(self._model, options).solve(None, limits(options, engine=engine))
        return Solution._from_native(solved, "empty", "nonempty")

    def implies(
        self, other: "Model", *, engine: str | None = None, **options: Unpack[Limits]
    ) -> Solution:
        """Does all that this model accepts satisfy `other`? It is `yes`, `no` or `unknown`."""
        refuse_unknown(options, Limits)
        solved = self._model.solve(other._model, limits(options, engine=engine))
        return Solution._from_native(solved, "yes", "no")

    def lint(self, **options: Unpack[Limits]) -> Lint:
        """Finds the rules that never or always hold, clash, follow or are never triggered."""
        refuse_unknown(options, Limits)
        return Lint._from_native(*self._model.lint(limits(options)))

    def certify(
        self,
        certificate: StrPath,
        *,
        implies: "Model | None" = None,
        **options: Unpack[GoalOptions],
    ) -> Claim:
        """Rechecks a certificate without solving. It is JSON text or the path of a file.

        Raises `RefusedError` unless it establishes its claim about this model.
        """
        return Claim(**json.loads(self._certify(certificate, implies, False, options)))

    def obligations(
        self,
        certificate: StrPath,
        *,
        implies: "Model | None" = None,
        **options: Unpack[GoalOptions],
    ) -> str:
        """A proof's obligations as SMT-LIB, in which each `check-sat` must be `unsat`."""
        return self._certify(certificate, implies, True, options)

    def classify(self, **options: Unpack[GoalOptions]) -> Classification:
        """Which fragment is the model in, is that decidable, and why?"""
        found, text = with_goal(self._model, options).classify(limits(options))
        data = json.loads(found)
        fragment, decidable, reason = map(data.pop, ("fragment", "decidable", "reason"))
        return Classification(fragment, decidable, reason, data, text)

    @overload
    def convert(
        self, to: Kind, *, max_size: int | None = None, **options: Unpack[GoalOptions]
    ) -> "Model": ...
    @overload
    def convert(
        self, to: Export, *, max_size: int | None = None, **options: Unpack[GoalOptions]
    ) -> str: ...
    def convert(
        self, to: Kind | Export, *, max_size: int | None = None, **options: Unpack[GoalOptions]
    ) -> "Model | str":
        """A model of another kind, or the text of another tool's format."""
        model, allowed = with_goal(self._model, options), limits(options, max_size=max_size)
        if to in ("chc", "spec", "pnml", "mcc"):
            return model.export(to, allowed)
        return Model(model.convert(to, allowed), "<constructed>")._warned()

    def sample(
        self,
        count: int = 10,
        *,
        length: int | None = None,
        seed: int | None = None,
        **options: Unpack[GoalOptions],
    ) -> list[Word]:
        """Different words that the model accepts: short ones first, or with a `seed` at random.

        There are fewer than `count` if the model has no more, or with a warning if a limit ran out.
        """
        model = with_goal(self._model, options)
        words, stopped = model.sample(count, length, seed, limits(options))
        warn([Diagnostic(f"{stopped} after {len(words)} of {count} words")] if stopped else [])
        return [Word._from_native(word) for word in words]

    def draw(self, format: PictureFormat = "svg", **options: Unpack[GoalOptions]) -> Picture:
        """A picture of a machine or a net, or of the automaton of any other model."""
        return Picture(with_goal(self._model, options).draw(is_svg(format), limits(options)))

    def __str__(self) -> str:
        return self._model.text()

    def __repr__(self) -> str:
        return f"<dataword.Model: {self.kind} from {self._name!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._name, str(self), self._c)

    def _repr_html_(self) -> str:
        if self.kind in ("automaton", "machine", "net"):
            try:
                return self.draw(timeout=DISPLAY_SECONDS)._repr_html_()
            except Error:
                pass
        return _html.page(_html.source(str(self)))

    def _warned(self) -> Self:
        warn(diagnostics(json.loads(self._model.warnings())))
        return self

    def _certify(
        self, certificate: StrPath, implies: "Model | None", as_smtlib: bool, options: GoalOptions
    ) -> str:
        text = os.fspath(certificate)
        content = text.encode() if text.lstrip().startswith("{") else read_bytes(text)
        conclusion = implies._model if implies else None
        model = with_goal(self._model, options)
        return model.certify(conclusion, content, as_smtlib, limits(options))


def _unpickle(name: str, text: str, c: str | None) -> Model:
    return Model(_native.Model.parse(name, text, c), name, c)
