"""A table gives the report of the same log in CSV."""

import datetime
import pickle
import random
import uuid

import dataword
import pandas
import polars
import pyarrow
import pytest
from support import command_report, package_report

RULES = """
property paid: per case: always (order implies eventually within 2h pay)
property four_eyes: per case: forall u: not (eventually order[user = u] and eventually ship[user = u])
property small: per case: always not pay[amount > 90.5]
"""
ONCE = dataword.parse("property once: forall x: matches /pay(x)?/")


def awkward_frame():
    """Ids that a null has made floats, categories with a null, and times across a change of clocks."""
    choose = random.Random(1).choice
    times = pandas.date_range("2026-03-28 20:00", periods=120, freq="11min", tz="Europe/Berlin")
    return pandas.DataFrame(
        {
            "concept:name": pandas.Categorical([choose(["order", "pay", "ship"]) for _ in times]),
            "case:concept:name": [choose([*range(1, 15), None]) for _ in times],
            "time:timestamp": times,
            "user": pandas.Categorical([choose(["ann", "bob", None]) for _ in times]),
            "amount": [choose([10, 90.5, 90.75, None]) for _ in times],
            "unread": [choose([1, "one", [1], {"a": 1}]) for _ in times],
        }
    ).sample(frac=1, random_state=1)


def in_pieces(frame):
    table = pyarrow.Table.from_pandas(frame.drop(columns="unread"), preserve_index=False)
    return table.to_reader(max_chunksize=7)


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("time:timestamp"),
        lambda frame: frame.astype({"user": object, "case:concept:name": "Int64"}),
        lambda frame: polars.from_pandas(frame.drop(columns="unread")),
        lambda frame: polars.from_pandas(frame.drop(columns="unread")).lazy(),
        in_pieces,
    ],
)
def test_a_table_gives_the_report_of_its_csv(convert, tmp_path):
    frame, rules, log = awkward_frame(), tmp_path / "rules.dw", tmp_path / "log.csv"
    rules.write_text(RULES)
    frame.astype({"case:concept:name": "Int64"}).to_csv(log, index=False)
    expected = command_report(rules, log, "--sort")
    assert all(expected[name][1] > 0 for name in ("paid", "four_eyes", "small"))
    assert package_report(dataword.load(rules).check(convert(frame), sort=True)) == expected


def test_rows_are_positions_and_lines_are_lines():
    frame = pandas.DataFrame({"tag": "pay", "id": [7, 8, 7]}, index=[30, 20, 10])
    (violation,) = ONCE.check(frame)["once"].violations
    assert (violation.row, violation.line, violation.earlier[0].row) == (2, None, 0)
    report = dataword.load("examples/files.dw").check("examples/files.csv")
    (violation,) = pickle.loads(pickle.dumps(report)).properties[0].violations
    assert (violation.row, violation.line) == (None, 7)


def test_a_table_is_read_again_however_little_memory_the_call_has():
    frame = pyarrow.table({"tag": ["pay"] * 2, "value": [7, 7], "wide": ["x" * (10 << 20)] * 2})
    assert ONCE.check(frame, memory="40M")["once"].violations[0].earlier[0].row == 0
    assert ONCE.check(frame.to_reader(), memory="40M")["once"].violations[0].earlier == ()


def test_several_tables_are_one_log():
    day = pandas.DataFrame({"tag": ["pay"], "id": [7]})
    (violation,) = ONCE.check(day, day)["once"].violations
    assert (violation.file, violation.row) == ("<table 2>", 0)


def test_mixed_objects_are_their_texts():
    frame = pandas.DataFrame({"tag": "pay", "id": [7, "7", 2**70, str(2**70), 8.0, "8"]})
    assert [it.value for it in ONCE.check(frame)["once"].violations] == ["7", str(2**70), "8"]


def test_polars_objects_are_their_texts_and_other_columns_may_hold_anything():
    frame = polars.DataFrame({"tag": ["pay"] * 2, "id": [uuid.UUID(int=1), uuid.UUID(int=1)]})
    frame = frame.with_columns(none=polars.lit(None), wide=polars.lit(1, polars.Int128))
    for table in (frame, frame.lazy()):
        (violation,) = ONCE.check(table)["once"].violations
        assert violation.value == str(uuid.UUID(int=1))


def test_a_time_among_dates_keeps_its_hour():
    rules = dataword.parse("property p: per id: always (a implies eventually within 1h b)")
    times = [datetime.date(2026, 1, 1), datetime.datetime(2026, 1, 1, 9)]
    frame = pandas.DataFrame({"tag": ["a", "b"], "id": 1, "time": times})
    assert rules.check(frame).verdict == "violated"


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        (
            pandas.Series(pandas.period_range("2026-01", periods=2, freq="M"), dtype="category"),
            "2026-01",
        ),
        ([False, "n/a"], "false"),
        ([False, True], "false"),
    ],
)
def test_a_cell_has_one_text_whatever_its_column_holds(cells, text):
    rules = dataword.parse(f'property p: always not pay[cell = "{text}"]')
    report = rules.check(pandas.DataFrame({"tag": "pay", "cell": cells}))
    assert (report.verdict, list(report)) == ("violated", ["p"])


@pytest.mark.parametrize(
    ("cells", "text"), [([False], "False"), (pandas.to_datetime(["2026-01-01"]), "2026-01-01")]
)
def test_a_text_that_a_typed_column_never_has_gets_a_warning(cells, text):
    rules = dataword.parse(f'property p: always not pay[cell = "{text}"]')
    with pytest.warns(dataword.DatawordWarning, match="are read as"):
        rules.check(pandas.DataFrame({"tag": "pay", "cell": cells}))


def test_durations_take_no_other_unit():
    frame = pandas.DataFrame({"tag": "pay", "id": 1, "time": pandas.to_timedelta([0, 9], unit="s")})
    with pytest.raises(dataword.InputError, match="durations"):
        ONCE.check(frame, sort=True, time_unit="ms")


def test_a_column_of_dictionaries_has_dotted_fields():
    frame = pandas.DataFrame({"tag": "pay", "user": [{"id": 1}, {"id": 2}, {"id": 1}]})
    assert ONCE.check(frame, value="user.id")["once"].violations[0].row == 2


def test_errors_name_the_row_and_the_keyword():
    frame = pandas.DataFrame({"tag": "pay", "id": [7, None, 7]})
    with pytest.raises(dataword.InputError, match="row 1 of <table>") as raised:
        ONCE.check(frame)
    assert raised.value.location.row == 1
    with pytest.warns(dataword.DatawordWarning, match="malformed"):
        assert ONCE.check(frame, skip_malformed=True).skipped["malformed"] == 1
    with pytest.raises(dataword.InputError, match="sort=True"):
        dataword.parse(RULES).check(awkward_frame())
    with pytest.raises(dataword.InputError, match="no event"):
        ONCE.check(frame.head(0))
    with pytest.raises(TypeError, match="list"):
        ONCE.check([("pay", 1)])


def test_a_stream_that_fails_gives_no_verdict():
    batch = pyarrow.RecordBatch.from_pydict({"tag": ["pay"], "id": [1]})

    def batches():
        yield batch
        raise RuntimeError("the connection broke")

    with pytest.raises(dataword.ReadError, match="the connection broke"):
        ONCE.check(pyarrow.RecordBatchReader.from_batches(batch.schema, batches()))


def test_violations_become_a_frame_even_if_there_are_none():
    rules = dataword.parse("property p: per row: always (order implies eventually pay)")
    frame = pandas.DataFrame({"tag": ["order", "order", "pay"], "row": ["a", "b", "a"]})
    report = rules.check(frame, ongoing=True)
    wanted = {"row": [1], "binding:row": ["b"], "pending": [True]}
    assert report.verdict == "holds"
    assert report.to_pandas()[list(wanted)].to_dict("list") == wanted
    assert report.to_polars()[list(wanted)].to_dict(as_series=False) == wanted
    none = rules.check(frame.tail(1))
    assert none.to_pandas().shape == none.to_polars().shape == (0, 9)
