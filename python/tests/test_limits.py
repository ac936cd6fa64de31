"""Long calls share the interpreter, stop on Ctrl-C, and are charged only for their own memory."""

import itertools
import signal
import threading

import dataword
import pandas
import pyarrow
import pytest

ONCE = dataword.parse("property once: forall x: matches /pay(x)?/")
BATCH_ROWS = 50_000


def endless(after_first=lambda: None):
    """A stream of ever new ids. Its batches are made by Python, which needs the GIL."""

    def batch(number):
        ids = range(number * BATCH_ROWS, (number + 1) * BATCH_ROWS)
        if number == 1:
            after_first()
        return pyarrow.RecordBatch.from_pydict({"tag": ["pay"] * BATCH_ROWS, "value": ids})

    return pyarrow.RecordBatchReader.from_batches(batch(0).schema, map(batch, itertools.count()))


def test_ctrl_c_stops_a_check_that_has_no_end():
    main = threading.get_ident()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            ONCE.check(endless(lambda: signal.pthread_kill(main, signal.SIGINT)), timeout=60)
    finally:
        signal.signal(signal.SIGINT, previous)


def test_the_memory_limit_counts_only_what_the_call_adds():
    ballast = b"x" * (200 << 20)
    frame = pandas.DataFrame({"tag": "pay", "value": range(BATCH_ROWS), "time": range(BATCH_ROWS)})
    assert ONCE.check(frame, sort=True, memory="100M").verdict == "holds"
    del ballast
    report = ONCE.check(endless(), memory="10M")
    assert report.verdict == "unknown"
    assert "memory" in report.reason


def test_a_timeout_is_unknown_and_no_error():
    report = ONCE.check(endless(), timeout=0.05)
    assert report.verdict == "unknown"
    assert "time limit" in report.reason
