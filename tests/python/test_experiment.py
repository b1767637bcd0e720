"""scripts/experiment.py: its prompts, its budget and its statistics, and on request a whole run."""

import json
from pathlib import Path

import pytest

import experiment
from lib.command import ScriptError
from lib.experiment import figures, learning, prompts
from lib.experiment.corpora import ARMS, Maker
from lib.rows import read_rows
from support import LOOPMINT, REPOSITORY, call, counting_program, setting

SOURCE = """\
#include <assert.h>
#define N 10
extern int __VERIFIER_nondet_int(void);
void __VERIFIER_assert(int cond) { assert(cond); }
int main() { /* line 1
    of a comment */
    int i = 0, n = __VERIFIER_nondet_int();
    while (i < N) { // to the end
        printf("%d // of them\\n", i);
        i++;
    }
    __VERIFIER_assert((i == N) /* so */ || n);
}"""
USER = "".join(f"{line} // line {at}\n" for at, line in enumerate(SOURCE.split("\n"), 1))
PROMPT = [{"role": "user", "content": f"Program:\n{USER}\nOffered points:\nAfter line 8\n\nWhich?"}]


def test_a_short_prompt_keeps_the_code_and_the_numbers_of_the_points():
    assert prompts.short_prompt(PROMPT)[-1]["content"] == (
        "#define N 10\nint main() { int i = 0, n = nondet_int(); while (i < N) { // line 8\n"
        "i++; } assert((i == N) || n); }"
    )


def test_the_copied_assertion_is_the_programs_and_not_a_helpers():
    assert prompts.copies(PROMPT) == ["After line 8, insert assume(( i == N ) || n);"]


@pytest.mark.parametrize("length", [30, 70, 99])
def test_arms_with_rows_of_any_length_get_the_same_updates_and_tokens(length):
    examples = [learning.Example([number] * length, 5) for number in range(7)]
    updates = learning.schedule(examples, 20, 100, seed=1)
    seen = [row.tokens[0] for update in updates for row in update]
    assert len(updates) == 20 and 2000 <= len(seen) * length < 2000 + length
    assert sorted(seen[:7]) == sorted(seen[7:14]) == list(range(7))


def test_the_statistics_give_the_textbooks_values():
    assert figures.wilson(81, 263) == [0.2553, 0.3662]
    assert figures.wilson(0, 20) == [0, 0.1611]
    assert (figures.mcnemar(1, 9), figures.mcnemar(4, 4)) == (22 / 1024, 1)

    def arm(*proved):
        return [{"status": "proved" if it else "wrong", "reward": it} for it in proved]

    copied, tuned = arm(1, 1, 0, 0, 0), arm(1, 0, 1, 1, 0)
    assert figures.of_arm(tuned, copied)["proved_beyond_copy"] == figures.share([True, True, False])
    [pair] = figures.of_pairs({"copied": copied, "tuned": tuned})
    assert (pair["arm"], pair["only_arm"], pair["only_other"]) == ("tuned", 2, 1)
    assert pair["interval"][0] < pair["difference"] == 0.2 < pair["interval"][1]


def write_programs():
    """Two near copies, and two programs that are like nothing else, of which one needs no label."""
    Path("programs").mkdir()
    for step in 2, 3:
        Path(f"programs/sum{step}.c").write_text(counting_program(step))
    drain = (
        "int main() {\nint a = 50, b = 0;\nwhile (a > 0) {\na--;\nb++;\n}\nassert(b == 50);\n}\n"
    )
    Path("programs/drain.c").write_text(drain)
    free = "int main() {\nunsigned k = 1;\ndo {\nk *= 3;\n} while (k < 99);\nassert(k >= 99);\n}\n"
    Path("programs/free.c").write_text(free)


def test_the_arms_share_their_programs_and_have_no_near_copy_of_a_held_out_one():
    write_programs()
    labels = {"sum2.c": (6, "2 * i <= sum && sum <= 2 * i"), "sum3.c": (6, "sum == 3 * i")}
    labels |= {"drain.c": (3, "a + b == 50 && 0 <= a"), "free.c": (3, "1 <= k")}
    raw = {name: [{"line": line, "invariant": text}] for name, (line, text) in labels.items()}
    Path("raw.json").write_text(json.dumps(raw))
    maker = Maker(LOOPMINT, Path("work"), ["--verifier", "builtin", "--invariants", "raw.json"])
    maker.divide(Path("programs"), lambda _: True, (1, None), seed=0)
    assert [file.name for file in maker.folder("test").iterdir()] == ["sum2.c"]
    [question] = maker.questions()
    assert "sum = sum + 2;" in question[-1]["content"]
    answers = {
        arm: [row["completion"][0]["content"] for row in read_rows(maker.rows(arm))] for arm in ARMS
    }
    assert [len(it) for it in answers.values()] == [2, 2, 1]
    assert answers["raw"][0] == "After line 3, insert assume(a + b == 50 && 0 <= a);"
    assert answers["useful"] == answers["all"][:1] != answers["raw"][:1]


def test_a_setting_may_be_mended_until_lasting_work_rests_on_it(monkeypatch):
    def pin(*flags, out="arms"):
        monkeypatch.setattr("sys.argv", ["experiment.py", "programs", "--out", out, *flags])
        return experiment.pin(experiment.arguments())

    assert "programs" not in pin()
    Path("arms/work/test-programs").mkdir(parents=True)
    assert pin("--held-out", "7")["held_out"] == 7 and not Path("arms/work").exists()
    Path("arms/work/train-run").mkdir(parents=True)
    with pytest.raises(ScriptError, match="was begun with --held-out 7"):
        pin()
    pin("--held-out", "7", "--steps", "9")
    Path("arms/work/raw.checkpoint").touch()
    pin("--held-out", "7", "--steps", "9", "--jobs", "1")
    with pytest.raises(ScriptError, match="was begun with --steps 9"):
        pin("--held-out", "7")
    with pytest.raises(ScriptError, match="holds other files"):
        pin(out=".")
    Path("arms/experiment.json").write_text("{}")
    with pytest.raises(ScriptError, match="not written by this script"):
        pin()


def test_a_tiny_run_ends_with_every_arm_and_carries_on_from_a_checkpoint(monkeypatch):
    python = setting("LOOPMINT_TEST_TRAINING")
    monkeypatch.delenv("XDG_CACHE_HOME")
    write_programs()
    run = [python, REPOSITORY / "scripts/experiment.py", "programs", "--out", "arms"]
    run += ["--model", "distilbert/distilgpt2", "--short-prompts", "--held-out", 1]
    run += ["--verifier", "builtin", "--tokens-per-step", 100, "--max-answer-tokens", 4]
    tables = call(*run, "--steps", 2).stdout
    arms = json.loads(Path("arms/results.json").read_text())["arms"]
    assert list(arms) == ["copied", "raw", "all", "useful", "untrained"]
    assert all(200 <= arms[arm]["training"]["tokens"] < 300 for arm in ARMS)
    assert "| useful | 1 |" in tables
    Path("arms/answers/useful.jsonl").rename("before.jsonl")
    assert "update 1/" not in call(*run, "--steps", 2).stderr
    assert Path("arms/answers/useful.jsonl").read_text() == Path("before.jsonl").read_text()
