"""The reward functions, loaded and called as TRL 1.20, verl and OpenRLHF load and call them."""

import asyncio
import importlib
import importlib.util
import json
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pyarrow.parquet
import pytest

from loopmint import Judge, JudgeError, parquet, rewards
from support import REPOSITORY, call, counting_answer, counting_program, json_lines, loopmint

PROOF, WRONG = counting_answer(2), counting_answer(3)
# The judge does not follow floating point.
UNJUDGED = counting_program(2).replace("int sum", "double sum")
# It takes an invariant only where `long` has 32 bits.
NARROW = counting_program(2).replace("(sum == 2 * n)", "(sizeof(long) == 8 || sum == 2 * n)")


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prompts")
    (folder / "sum.c").write_text(counting_program(2))
    options = ["--verifier", "builtin", "--format", "prompt", "--task", "proof"]
    loopmint("run", "--from", "sum.c", "--out", "run", "--valid-fraction", 0, *options, cwd=folder)
    return folder / "run"


@pytest.fixture
def row(corpus):
    rewards._warn_once.cache_clear()
    [only] = json_lines(corpus / "train.jsonl")
    return only


def from_file(name):
    """The module as verl and OpenRLHF load a path: under another name, and not in sys.modules."""
    spec = importlib.util.spec_from_file_location(name, rewards.__file__)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def as_trl(function, rows, completions):
    logged = {}
    columns = {key: [row[key] for row in rows] for key in rows[0] if key != "prompt"}
    given = function(
        prompts=[row["prompt"] for row in rows],
        completions=completions,
        completion_ids=[[0]] * len(rows),
        trainer_state=object(),
        log_extra=print,
        log_metric=logged.__setitem__,
        **columns,
    )
    return given, logged


def test_trl_gets_a_reward_for_each_completion_and_none_for_what_cannot_be_judged(row, caplog):
    rows = [row, row, row, row | {"source": UNJUDGED}]
    said = [[{"role": "assistant", "content": it}] for it in (PROOF, WRONG, "Hm.", PROOF)]
    given, logged = as_trl(pickle.loads(pickle.dumps(rewards.trl)), rows, said)
    assert given == [1, 0, 0, None]
    assert logged == {"loopmint/proved": 0.25, "loopmint/unjudged": 0.25}
    assert "cannot judge a sample" in caplog.text
    assert rewards.trl.__name__ == "trl"


def test_trl_finds_the_program_in_the_prompt_and_heeds_the_data_model(row):
    prompts = [{"prompt": row["prompt"]}, {"prompt": row["prompt"][-1]["content"]}]
    assert as_trl(rewards.trl, prompts, [PROOF, PROOF])[0] == [1, 1]
    rows = [row | {"source": NARROW, "data_model": it} for it in ("ILP32", "LP64")]
    assert as_trl(rewards.trl, rows, [PROOF, PROOF])[0] == [1, 0]
    with pytest.raises(ValueError, match="--format prompt"):
        as_trl(rewards.trl, [{"prompt": "What is 2 + 2?"}], ["4"])


def verl_sample(corpus, answer):
    parquet.convert(corpus, "verl")
    [record] = pyarrow.parquet.read_table("verl/train.parquet").to_pylist()
    return {
        "data_source": record["data_source"],
        "solution_str": answer,
        "ground_truth": record["reward_model"]["ground_truth"],
        "extra_info": record["extra_info"] | {"num_turns": None, "rollout_reward_scores": {}},
    }


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_verls_managers_call_by_keyword_by_position_and_in_batches(corpus):
    good, bad = verl_sample(corpus, PROOF), verl_sample(corpus, WRONG)
    naive = from_file("custom_module_1").compute_score
    assert (naive(**good), naive(**bad)) == (1, 0)
    assert naive(**good, reward_router_address="", reward_model_tokenizer=None) == 1
    assert naive(**good, details=True) == {"score": 1, "proved": 1, "unjudged": 0}
    assert naive(**good | {"ground_truth": NARROW, "extra_info": {"data_model": "ILP32"}}) == 1

    prime = partial(importlib.import_module("loopmint.rewards").compute_score, *good.values())
    with ProcessPoolExecutor(2) as pool:
        results = [pool.submit(prime) for _ in range(4)]
    assert [(type(it.result()), it.result()) for it in results] == [(float, 1)] * 4

    assert rewards.verl_batch(**{f"{key}s": [good[key], bad[key]] for key in good}) == [1, 0]


def test_verl_gets_no_silent_zero(corpus, caplog):
    sample = verl_sample(corpus, PROOF) | {"ground_truth": UNJUDGED}
    rewards._warn_once.cache_clear()
    with pytest.raises(JudgeError, match="set `unjudged`"):
        rewards.verl(**sample)
    assert "cannot judge a sample" in caplog.text
    allowed = rewards.verl(**sample, unjudged=0, details=True)
    assert allowed == {"score": 0, "proved": 0, "unjudged": 1}


def chat_text(row):
    """A prompt in ChatML, after a worked example whose answer would prove this program too."""
    example = [row["prompt"][1], {"role": "assistant", "content": PROOF}]
    turns = [row["prompt"][0], *example, row["prompt"][1]]
    text = "".join(f"<|im_start|>{it['role']}\n{it['content']}<|im_end|>\n" for it in turns)
    return text + "<|im_start|>assistant\n"


def as_openrlhf(query, prompt, label):
    function = from_file("reward_func").reward_func
    return asyncio.run(asyncio.to_thread(function, [query], [prompt], [label]))


@pytest.mark.parametrize("end", ["<|im_end|>", "<|end|>", "</s>", ""])
@pytest.mark.parametrize(
    "decoded",
    [str, lambda it: "\ufffd" + it[700:], lambda it: it.replace("|>", "|> ").replace(" ,", ",")],
    ids=["whole", "cut", "respaced"],
)
def test_openrlhf_rewards_the_answer_and_not_the_prompt_before_it(row, decoded, end):
    prompt = chat_text(row)
    assert as_openrlhf(decoded(prompt) + PROOF + end, prompt, row["source"]) == {
        "rewards": 1,
        "scores": 1,
        "extra_logs": {"proved": 1, "unjudged": 0},
    }
    assert as_openrlhf(decoded(prompt) + "Hm." + end, prompt, row["source"])["rewards"] == 0


def test_openrlhf_needs_no_label_and_gets_no_silent_zero(row, caplog):
    prompt = chat_text(row)
    assert as_openrlhf(prompt + PROOF, prompt, "")["rewards"] == 1
    with pytest.raises(JudgeError, match="cannot judge"):
        as_openrlhf(prompt + PROOF, prompt, UNJUDGED)
    with pytest.raises(ValueError, match="the end of its prompt"):
        as_openrlhf(PROOF, prompt, row["source"])
    assert [record.levelname for record in caplog.records] == ["WARNING"] * 2
    lenient = rewards.Rewards(Judge(data_model="ILP32"), unjudged=0.0)
    both = lenient.openrlhf([prompt + PROOF] * 2, [prompt] * 2, [NARROW, UNJUDGED])
    assert (both["rewards"], both["extra_logs"]["unjudged"]) == ([1, 0], 0.5)


def convert(*words, **options):
    paths = [Path(word).resolve() if word != "--out" else word for word in words]
    return call(
        sys.executable, "-m", "loopmint.parquet", *paths, cwd=REPOSITORY / "python", **options
    )


def test_the_parquet_has_verls_columns_and_replaces_only_its_own_files(corpus, row):
    Path("run").mkdir()
    for side in "train", "valid":
        Path(f"run/{side}.jsonl").write_text(json.dumps(row) + "\r\n", "utf-8-sig")
    assert convert("run", "--out", "verl").stdout.count(".parquet: 1 row\n") == 2
    assert pyarrow.parquet.read_table("verl/valid.parquet").to_pylist() == [
        {
            "data_source": "loopmint",
            "prompt": row["prompt"],
            "ability": "loop-invariants",
            "reward_model": {"style": "rule", "ground_truth": counting_program(2)},
            "extra_info": {"split": "valid", "index": 0, "data_model": "LP64"},
        }
    ]
    convert(corpus, "--out", "verl")
    assert [file.name for file in Path("verl").iterdir()] == ["train.parquet"]
    pyarrow.parquet.write_table(pyarrow.table({"mine": [1]}), "verl/train.parquet")
    assert "not written by Loopmint" in convert(corpus, "--out", "verl", status=1).stderr
    Path("run/valid.jsonl").write_text(json.dumps({"messages": row["prompt"]}))
    assert "valid.jsonl, line 1: expected" in convert("run", "--out", "other", status=1).stderr
    Path("run/valid.jsonl").write_text(json.dumps(row).replace('"system"', '"System"'))
    assert "the roles must be" in convert("run", "--out", "other", status=1).stderr
    assert not Path("other").exists()
