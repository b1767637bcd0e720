"""The verifier against gcc, on programs from Csmith and on self-checking tests."""

import json
import shutil
from pathlib import Path

import pytest

from support import REPOSITORY, liar, script, setting

TESTS = REPOSITORY / "tests/self-checking"


def summary(*words, **options):
    return json.loads(script(*words, **options).stdout.splitlines()[-1])


def test_no_verdict_on_programs_from_csmith_is_wrong():
    if not shutil.which("csmith"):
        pytest.skip("the test that needs csmith and libcsmith-dev")
    found = summary("csmith", "--programs", 24, "--timeout", 20)
    assert (found["twins"], found["wrong"]) == (48, 0)
    # Otherwise the test would pass without having compared anything.
    assert min(found["true"], found["false"]) >= 12


def test_our_self_checking_tests_are_all_decided():
    count = len(list(TESTS.glob("*.c")))
    found = summary("conformance", TESTS, "--timeout", 60)
    assert (found["true"], found["false"], found["left_out"]) == (count, count, 0)


def test_no_verdict_on_a_compilers_tests_is_wrong():
    folder = setting("LOOPMINT_TEST_COMPILER_TESTS")
    found = summary("conformance", folder, "--sample", 100)
    assert found["wrong"] == 0 < found["decided"]


def test_a_verifier_that_always_says_true_is_caught(monkeypatch):
    monkeypatch.setenv("LOOPMINT", liar())
    printed = script("conformance", TESTS / "jumps.c", status=1).stdout
    assert "WRONG: jumps.false.c is called true" in printed
    assert json.loads(printed.splitlines()[-1])["wrong"] == 1


def test_a_test_is_left_out_unless_one_defined_run_says_all():
    Path("tests").mkdir()
    for name, body in {
        "fine": "return 300;",
        "overflows": "volatile int x = 2147483647; return x + 1;",
        "reads-outside": "int a[2] = {0}; volatile int i = 2; return a[i];",
        "aborts": "abort();",
        "endless": "for (;;);",
        "reads-input": "return getchar();",
        "broken": "return",
    }.items():
        Path(f"tests/{name}.c").write_text(f"\ufeffint main(void) {{ {body} }}\r\n")
    found = summary("conformance", "tests", "--keep", "kept", "--timeout", 60)
    assert (found["decided"], found["left_out"]) == (2, 6)
    assert "!= 44ull" in Path("kept/fine.true.c").read_text()


def test_only_its_own_twins_are_replaced():
    command = ["conformance", TESTS / "jumps.c", "--keep", "kept"]
    assert summary(*command) == summary(*command)
    Path("kept/jumps.true.c").write_text("mine")
    assert "kept/jumps.true.c was not written" in script(*command, status=1).stderr
    assert Path("kept/jumps.true.c").read_text() == "mine"
