"""Gives a program or a net the goal that keyword arguments name."""

import os
from collections.abc import Mapping
from typing import Any

from . import _native, _options
from ._errors import read_bytes

_KINDS = ("reach", "asserts", "target", "deadlock", "query")


def with_goal(model: _native.Model, given: Mapping[str, Any]) -> _native.Model:
    """`given` may hold only `GoalOptions`."""
    _options.refuse_unknown(given, _options.GoalOptions)
    kinds = [kind for kind in _KINDS if given.get(kind) not in (None, False)]
    if len(kinds) > 1:
        raise TypeError(f"{kinds[0]} and {kinds[1]} are two goals; give one")
    if kinds == ["query"]:
        return _with_query(model, given["query"], given.get("property"))
    if given.get("property") is not None:
        raise TypeError("property chooses among the queries of a file, and needs query=")
    return model.with_goal(kinds[0], str(given[kinds[0]])) if kinds else model


def _with_query(model: _native.Model, path: _options.StrPath, chosen: str | None) -> _native.Model:
    name = os.fspath(path)
    content = read_bytes(name)
    ids = model.queries(name, content)
    if chosen is None and len(ids) == 1:
        return model.with_query(name, content, 0)
    if chosen is None or chosen not in ids:
        raise ValueError(f"property= must be one of the queries of {name}: {', '.join(ids)}")
    return model.with_query(name, content, ids.index(chosen))
