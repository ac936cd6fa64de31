"""Reading models."""

import os
from typing import Unpack

from . import _native, _options
from ._model import Model


def load(path: _options.StrPath, **c: Unpack[_options.CSettings]) -> Model:
    """Reads a `.dw` file, a DECLARE model, a C program or a net.

    `function`, `length`, `data_model` and `check` say how C is read, as the flags of `verify` do:
    `load("sum.c", function="sum", length={"a": "n"}, check=["bounds"])`.

    Raises `InputError`, with each mistake and its place, or `ReadError`.
    """
    name, settings = os.fsdecode(path), _options.c_settings(c)
    return Model(_native.Model.open(name, settings), name, settings)._warned()


def parse(text: str, *, name: str = "<text>", **c: Unpack[_options.CSettings]) -> Model:
    """As `load`, from text. Messages call it `name`, which for C must end in `.c`."""
    settings = _options.c_settings(c)
    return Model(_native.Model.parse(name, text, settings), name, settings)._warned()
