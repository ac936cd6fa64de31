"""Each command as a method, and the command itself."""

import json
import pickle
from pathlib import Path

import dataword
import pytest
from support import run

COPY = """void copy(int *a, int *b, int n) {
  for (int i = 0; i <= n; i++) b[i] = a[i];
}"""


def test_verify_gives_evidence_that_certify_accepts(tmp_path):
    wrong, fixed = dataword.load("examples/ledger.dw"), dataword.load("examples/ledger_fixed.dw")
    failure, proof = wrong.verify(), fixed.verify()
    assert (failure.verdict, len(failure.witness)) == ("fails", 3)
    assert failure.failed_assert["text"] == "assert not odd"
    assert wrong.check(failure.witness.to_pandas()).verdict == "violated"
    assert (proof.verdict, proof.witness) == ("safe", None)

    (tmp_path / "proof.json").write_text(proof.certificate())
    assert fixed.certify(tmp_path / "proof.json").verdict == "empty"
    assert "(check-sat)" in fixed.obligations(proof.certificate())
    with pytest.raises(dataword.RefusedError):
        wrong.certify(proof.certificate())


def test_implies_answers_yes_and_no():
    strict, loose = dataword.load("examples/files.dw"), dataword.load("examples/no_leak.dw")
    proof = strict.implies(loose)
    assert proof.verdict == "yes"
    assert strict.certify(proof.certificate(), implies=loose).verdict == "empty"
    refuted = loose.implies(strict)
    assert refuted.verdict == "no"
    assert not {event["tag"] for event in refuted.witness} <= {"_"}


def test_goals_replace_those_of_the_file():
    program = dataword.parse("for i := 1 to length(A) do seen := true")
    assert program.solve(reach="not seen").verdict == "empty"
    assert program.solve(reach="seen").verdict == "nonempty"
    with pytest.raises(TypeError, match="two goals"):
        program.solve(reach="seen", asserts=True)


def test_queries_to_a_net_are_answered_as_by_the_command():
    net, queries = "examples/nets/shop.pnml", "examples/nets/shop.xml"
    printed = json.loads(run("solve", net, "--query", queries, "--json").stdout)["queries"]
    assert len(printed) > 1
    for expected in printed:
        solution = dataword.load(net).solve(query=queries, property=expected["property"])
        assert (solution.verdict, solution.holds) == (expected["verdict"], expected["holds"])
    with pytest.raises(ValueError, match=expected["property"]):
        dataword.load(net).solve(query=queries)


def test_c_takes_its_settings_and_keeps_them_when_pickled():
    settings = {"function": "copy", "length": {"a": "n", "b": "n"}, "check": ["bounds"]}
    program = pickle.loads(pickle.dumps(dataword.parse(COPY, name="copy.c", **settings)))
    failure = program.verify()
    assert (program.kind, failure.verdict, failure.failed_assert["line"]) == ("c", "fails", 2)
    assert "copy(" in failure.harness()


def test_lint_has_findings_with_proofs():
    rules = dataword.parse(
        """property fast: per case: always (order implies eventually within 1h pay)
           property paid: per case: always (order implies eventually pay)"""
    )
    (finding,) = rules.lint().findings
    assert (finding.kind, finding.rules, finding.because) == ("follows", ["paid"], ["fast"])
    premise, conclusion = dataword.parse(finding.premise), dataword.parse(finding.conclusion)
    assert premise.certify(finding.proof.certificate(), implies=conclusion).verdict == "empty"


def test_classify_convert_sample_and_draw_agree_with_the_command():
    path = "examples/files.dw"
    model = dataword.load(path)
    assert model.classify().text == run("classify", path).stdout
    assert str(model.convert("class-automaton")) == (
        run("convert", path, "--to", "class-automaton").stdout
    )
    assert model.convert("chc") == run("convert", path, "--to", "chc").stdout
    assert model.draw("dot") == run("draw", path).stdout
    words = json.loads(run("sample", path, "-n", "3", "--seed", "7", "--json").stdout)["words"]
    assert [list(word) for word in model.sample(3, seed=7)] == words


def test_errors_carry_their_place():
    with pytest.raises(ValueError) as raised:
        dataword.parse("found := true\nassert fuond", name="search.dw")
    error = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(error, dataword.InputError)
    assert str(error.location) == "search.dw:2:8"
    assert error.diagnostics[0].help == "did you mean `found`?"
    assert str(error).endswith("\n  assert fuond\n         ^^^^^")
    with pytest.raises(OSError, match="absent.dw"):
        dataword.load(Path("absent.dw"))
    with pytest.raises(dataword.UnsupportedError):
        dataword.load("examples/files.dw").verify()


def test_warnings_point_to_the_caller():
    rules = dataword.parse("property p: forall x: always (opne(x) implies eventually close(x))")
    with pytest.warns(dataword.DatawordWarning, match="opne") as caught:
        rules.check("examples/files.csv")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "error", "text"),
    [
        ({"sorted": True}, TypeError, "sorted"),
        ({"tag": 0}, TypeError, "string"),
        ({"memory": 200}, ValueError, "megabyte"),
        ({"timeout": -1}, ValueError, "seconds"),
        ({"format": "yaml"}, ValueError, "yaml"),
        ({"where": "status >"}, dataword.InputError, "where"),
    ],
)
def test_bad_arguments_are_named(arguments, error, text):
    with pytest.raises(error, match=text):
        dataword.load("examples/files.dw").check("examples/files.csv", **arguments)


def test_a_result_has_no_truth_value():
    with pytest.raises(TypeError, match="verdict"):
        bool(dataword.load("examples/files.dw").check("examples/files.csv"))


def test_the_command_has_its_exit_statuses():
    assert run("--version").stdout == f"dataword {dataword.__version__}\n"
    assert run("check", "examples/files.dw", "examples/files.csv").returncode == 1
    assert run("verify", "absent.dw").returncode == 2
