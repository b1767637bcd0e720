"""scripts/bench, with the real verifiers."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support import counting_program, json_lines, script, setting

FALSE = "int main() { int i = 0; while (i < 3) { i++; } __VERIFIER_assert(i == 2); }\n"


def programs(**files):
    Path("programs").mkdir()
    for name, text in files.items():
        Path("programs", name.replace("_", ".")).write_text(text)


def row(printed, verifier):
    return next(line.split()[1:6] for line in printed.splitlines() if line.startswith(verifier))


def test_counts_verdicts_and_says_why_the_rest_is_unknown():
    programs(sum_true_c=counting_program(2), three_false_c=FALSE, broken_c="int main( {")
    ended = script("bench", "programs", "--timeout", 60, "--verifiers", "builtin", "--out", "out")
    assert row(ended.stdout, "builtin") == ["2", "1", "1", "0", "1"]
    assert "(such as broken.c)" in ended.stdout
    results = json_lines("out/results.jsonl")
    assert [result["expected"] for result in results] == [None, "true", "false"]
    assert all(result["cpu_seconds"] > 0 and result["peak_bytes"] > 0 for result in results)
    assert "builtin: 2" in [text.text for text in ElementTree.parse("out/cactus.svg").iter()]


def test_runs_what_is_installed_and_fails_on_a_wrong_verdict():
    setting("LOOPMINT_ESBMC")
    programs(three_c=FALSE, other_c=FALSE)
    Path("expected.json").write_text(json.dumps([{"filename": "three.c", "result": "TRUE"}]))
    ended = script("bench", "programs", "--timeout", 60, "--expected", "expected.json", status=1)
    assert "leaving out uautomizer" in ended.stderr
    assert row(ended.stdout, "builtin") == row(ended.stdout, "esbmc") == ["1", "0", "1", "1", "0"]
    assert "over the 1 programs that both decide" in ended.stdout
    assert "three.c: builtin says false, esbmc says false; expected: true" in ended.stdout


def test_a_named_verifier_must_be_installed():
    programs(three_c=FALSE)
    assert "uautomizer" in script("bench", "programs", "--verifiers", "uautomizer", status=1).stderr
    assert "no such file or folder" in script("bench", "elsewhere", status=1).stderr


@pytest.mark.parametrize("name", ["results.jsonl", "cactus.svg"])
def test_replaces_only_its_own_output(name):
    programs(three_c=FALSE)
    for _ in range(2):
        script("bench", "programs", "--verifiers", "builtin", "--out", "out")
    Path("out", name).write_text('{"mine": 1}\n')
    assert f"out/{name} was not" in script("bench", "programs", "--out", "out", status=1).stderr
    assert Path("out", name).read_text() == '{"mine": 1}\n'
