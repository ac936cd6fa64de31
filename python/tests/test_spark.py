"""Spark's report is the command's."""

import os
import random
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone

import dataword
import dataword.spark
import pandas
import pyarrow
import pytest
from support import command_report, package_report

# Each is filled in with random tags, bounds and groups.
SHAPES = [
    "per {per}: always ({a} implies eventually {b})",
    "per {per}: always ({a} implies eventually within {bound} {b})",
    "per {per}: always ({a} implies once within {bound} {b})",
    "per {per}: always not at least 3 within {bound} {a}",
    "per {per}: always ({a}[amount > 5] implies next {b})",
    "per {per}: forall u: not (eventually {a}[user = u] and eventually {b}[user = u])",
    "forall x: always ({a}(x) implies eventually {b}(x))",
    "forall x: matches /({a}(x) {b}(x))*/",
    "(forall x: always ({a}(x) implies once {b}(x))) and always not rare",
    "exists x: eventually rare(x) and eventually {a}(x) and eventually {b}(x)",
    "exists x: eventually never(x)",
    "eventually rare",
    "always not {a}",
]
ONCE = dataword.parse("property once: forall x: matches /pay(x)?/")


def random_rules(rng):
    def filled(shape):
        a, b = rng.sample("abc", 2)
        per = rng.choice(["id", "id", "id, user"])
        return shape.format(a=a, b=b, per=per, bound=rng.choice(["2s", "40s", "5s to 9m"]))

    shapes = SHAPES + rng.choices(SHAPES, k=8)
    return "\n".join(f"property p{at}: {filled(shape)}" for at, shape in enumerate(shapes))


def random_log(rng, rows, ids):
    """In order, with equal times in several zones, two spellings of one id, and one group that has
    most of the rows."""
    start = datetime(2026, 1, 1, tzinfo=UTC)

    seconds = sorted(rng.choices(range(rows), k=rows))

    def row(number):
        time = start + timedelta(seconds=seconds[number])
        large = rng.choice(["caf\u00e9", "cafe\u0301"])
        return {
            "tag": "rare" if number == 5 else rng.choice("abc"),
            "id": large if rng.random() < 0.8 else f"k{rng.randrange(ids)}",
            "time": time.astimezone(timezone(timedelta(hours=rng.randint(-2, 2)))).isoformat(),
            "user": rng.choice(["ann", "bob", None]),
            "amount": rng.randrange(10),
            "n": number,
        }

    return pandas.DataFrame(map(row, range(rows)))


def frame_of(spark, columns):
    return spark.createDataFrame(pyarrow.table(columns))


@pytest.fixture
def failed_once(monkeypatch, tmp_path):
    """Fails the first try of one monitor task, after it has given its results."""
    marker = tmp_path / "failed"

    def flaky(job, split, batches):
        from dataword.spark._monitor import check_partition

        results = list(check_partition(job, split, batches))
        yield from results
        if results:
            try:
                marker.touch(exist_ok=False)
            except FileExistsError:
                return
            raise RuntimeError("this task fails on purpose")

    monkeypatch.setattr("dataword.spark._monitor.check_partition", flaky)
    return marker


@pytest.mark.filterwarnings("ignore:.*(never|rare).*:dataword.DatawordWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("SPARK_SEEDS", "2"))))
def test_random_rules_on_random_logs(spark, seed, tmp_path, failed_once):
    rng, rules, csv = random.Random(seed), tmp_path / "rules.dw", tmp_path / "log.csv"
    # With two ids and four partitions, some of those are empty.
    rows, ids, partitions, ongoing = [(4000, 60, 2, False), (30, 1, 4, True)][seed % 2]
    log = random_log(rng, rows, ids)
    rules.write_text(random_rules(rng))
    log.to_csv(csv, index=False)
    expected = command_report(rules, csv, *["--ongoing"] * ongoing)

    frame = frame_of(spark, log.sample(frac=1, random_state=seed, ignore_index=True))
    settings = {"order": "n", "partitions": partitions, "ongoing": ongoing, "first": rows}
    report = dataword.spark.check(dataword.load(rules), frame, **settings)
    assert failed_once.exists()
    assert package_report(report, lambda placed: placed.ordering["n"]) == expected

    listed = Counter((it.property, it.ordering.n, it.value) for it in report.to_spark().collect())
    assert listed == Counter(
        (it.name, violation["row"], violation["value"])
        for it in report.properties
        for violation in expected[it.name][2] + expected[it.name][3]
    )
    report.unpersist()


def test_the_driver_gets_exact_counts_and_only_the_first_violations(spark):
    times = pandas.date_range("2026-01-01", periods=40, freq="s", tz="UTC")
    users = [{"id": number % 20} for number in range(40)]
    columns = {"tag": ["pay"] * 40, "user": users, "time": times, "a.b`c": [[1]] * 40}
    frame = frame_of(spark, columns)
    report = dataword.spark.check(ONCE, frame, value="user.id", first=3, where="user.id != 1")
    assert (report.events, report.skipped["filtered"]) == (38, 2)
    assert report["once"].violating_values == report.to_spark().count() == 19
    assert list(report.to_pandas()["value"]) == ["0", "2", "3"]
    assert "and 16 more" in report._repr_html_()


def test_ties_within_a_group_are_a_warning(spark):
    frame = frame_of(spark, {"tag": ["pay", "pay"], "id": [1, 1], "time": [5, 5]})
    with pytest.warns(dataword.DatawordWarning, match="breaks the ties"):
        assert dataword.spark.check(ONCE, frame).verdict == "violated"


def test_a_frame_needs_an_order_and_sound_rows(spark):
    frame = frame_of(spark, {"tag": ["pay", "pay"], "id": [1, None], "n": [10, 11]})
    with pytest.raises(dataword.InputError, match="no order of its own"):
        dataword.spark.check(ONCE, frame)
    with pytest.raises(dataword.InputError, match="`m`"):
        dataword.spark.check(ONCE, frame, order="m")
    with pytest.raises(dataword.InputError, match="in the row with .*n=`11`"):
        dataword.spark.check(ONCE, frame, order="n")
    with pytest.raises(TypeError, match="dataword.spark.check"):
        ONCE.check(frame)


@pytest.mark.parametrize(
    "formula",
    [
        "always (a implies next b)",
        "forall x: always (a(x) implies not a(!x) unless b(x))",
        "forall x: always not a",
        "forall u: always (a[user = u] implies once b)",
    ],
)
def test_a_property_of_the_whole_log_is_refused(spark, formula):
    rules = dataword.parse(f"property fine: per id: eventually a\nproperty whole: {formula}")
    with pytest.raises(dataword.UnsupportedError, match="`whole` needs the whole log"):
        dataword.spark.check(rules, spark.range(1), order="id")
