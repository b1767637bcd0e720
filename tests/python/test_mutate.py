"""The soundness test on mutants, and evidence that it would notice a wrong verdict."""

import json
import random
from pathlib import Path

import pytest

from lib import mutation
from lib.oracle import Oracle
from support import REPOSITORY, call, counting_program, liar, script

CASES = REPOSITORY / "tests/cases"


@pytest.fixture
def judge(tmp_path):
    oracle = Oracle(tmp_path)
    return lambda source: oracle.judge(source, tmp_path / "program")


def test_the_oracle_refutes_the_false_cases_and_no_true_one(judge):
    cases = [*CASES.glob("*.true.c"), *CASES.glob("*.false.c")]
    refuted = {case for case in cases if judge(case.read_text()).result == "violated"}
    assert refuted == set(CASES.glob("*.false.c")) != set()


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("int x = 2147483647; x += 1; reach_error();", "unfinished"),
        ("int zero = 0; int x = 1 / zero; reach_error();", "unfinished"),
        ("int *p = malloc(4); int x = p[3]; reach_error();", "unconfirmed"),
        ("for (;;) {}", "unfinished"),
        ("abort(); reach_error();", "unfinished"),
        ("__VERIFIER_nondet_int(); __VERIFIER_assert(++calls == 1);", "held"),
    ],
)
def test_only_a_defined_run_from_a_fresh_state_counts(judge, body, result):
    found = judge(f"#include <stdlib.h>\nint calls;\nint main() {{ {body} return 0; }}").result
    assert found == result


def test_a_failure_that_rests_on_an_unset_variable_does_not_count(judge):
    for test in ("unset", "!unset"):
        source = f"int main() {{ int unset; if ({test}) reach_error(); return 0; }}"
        assert judge(source).result in ("held", "unconfirmed")


def test_the_search_gets_past_a_narrow_precondition(judge):
    finding = judge("""
        void reach_error(void) {}
        int main() {
            int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
            unsigned c = __VERIFIER_nondet_uint();
            if (!(a == 731 && b == -40 && c == 1900)) return 0;
            reach_error();
        }""")
    assert (finding.result, finding.inputs) == ("violated", ("731", "-40", "1900"))


def test_mutants_compile_and_leave_helpers_and_comments_alone():
    helper = "void __VERIFIER_assert(int cond) { if (cond == 0) reach_error(); }\n"
    source = helper + counting_program(2, "1 + 1") + "void f() { for (int j = 0; j < 3; j++); }"
    places, rng = mutation.sites(source), random.Random(0)
    mutants = [mutation.mutate(source, places, rng) for _ in range(40)]
    assert {mutant.kind for mutant in mutants} == {"constant", "operator", "type", "guard"}
    for mutant in mutants:
        assert mutant.source != source
        assert mutant.source.startswith(helper + "int main() { /* 1 + 1 */")
        call("gcc", "-w", "-std=gnu11", "-fsyntax-only", "-xc", "-", input=mutant.source)


def test_a_verifier_that_always_says_true_is_caught(monkeypatch):
    Path("sum.c").write_text(counting_program(2))
    monkeypatch.setenv("LOOPMINT", liar())
    printed = script("mutate", "sum.c", "--mutants", 8, "--out", "wrong", status=1).stdout
    summary = json.loads(printed.splitlines()[-1])
    assert summary["contradicted"] == len(list(Path("wrong").iterdir())) > 0
    assert "fails on the inputs" in printed


def test_no_true_verdict_on_mutants_of_the_seeds_is_contradicted():
    printed = script("mutate", REPOSITORY / "seeds", "--mutants", 120, "--seed", 1).stdout
    summary = json.loads(printed.splitlines()[-1])
    assert (summary["mutants"], summary["contradicted"]) == (120, 0)
    # Otherwise the test would pass without having compared anything.
    assert summary["runs_of_true"]["held"] >= 5
