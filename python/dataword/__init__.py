"""Check event logs, verify array programs, and solve automata over data words and Petri nets.

`load` and `parse` give a `Model`, whose methods are the commands of `dataword`:

>>> import dataword
>>> rules = dataword.parse("property paid_once: forall x: matches /pay(x)?/")
>>> rules.solve().verdict
'nonempty'

`dataword.spark` checks a Spark frame.
"""

from ._answers import Claim, Classification, Finding, Lint, Picture, Solution, Word
from ._errors import (
    DatawordWarning,
    Diagnostic,
    Error,
    InputError,
    InternalError,
    LimitError,
    Location,
    ReadError,
    RefusedError,
    UnsupportedError,
)
from ._load import load, parse
from ._model import Model
from ._native import VERSION as __version__
from ._report import PropertyReport, Report
from ._violations import Event, Violation

__all__ = [
    "Claim",
    "Classification",
    "DatawordWarning",
    "Diagnostic",
    "Error",
    "Event",
    "Finding",
    "InputError",
    "InternalError",
    "LimitError",
    "Lint",
    "Location",
    "Model",
    "Picture",
    "PropertyReport",
    "ReadError",
    "RefusedError",
    "Report",
    "Solution",
    "UnsupportedError",
    "Violation",
    "Word",
    "__version__",
    "load",
    "parse",
]
