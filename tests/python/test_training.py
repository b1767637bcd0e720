"""The training recipes, and on request the whole loop: corpus, training, serving, evaluation."""

import argparse
import json
from pathlib import Path

import pytest

from lib import recipe, rows, tuning
from lib.command import ScriptError
from support import REPOSITORY, call, counting_program, loopmint, script, serving, setting

PROMPT = [{"role": "system", "content": "s"}, {"role": "user", "content": "é\u2028"}]
ANSWER = [{"role": "assistant", "content": "After line 6, insert assume(i >= 0);"}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_format_gives_the_prompt_apart_from_the_proved_answer(encoding):
    given = [
        {"messages": PROMPT + ANSWER},
        {"prompt": PROMPT, "completion": ANSWER},
        {"prompt": PROMPT, "chosen": ANSWER, "rejected": [{"role": "assistant", "content": "no"}]},
    ]
    text = "\r\n\r\n".join(json.dumps(row, ensure_ascii=False) for row in given)
    Path("rows.jsonl").write_bytes(text.encode(encoding))
    assert rows.read_rows(Path("rows.jsonl")) == [given[1]] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\n{"messages": [', "rows.jsonl, line 2: "),
        ('{"text": "a"}', "line 1: expected `messages`"),
        ('{"messages": [1]}', "needs a `role`"),
        (json.dumps({"messages": PROMPT}), "the assistant's answer"),
        ("", "has no rows"),
        (json.dumps({"prompt": PROMPT, "source": "int main() {}"}), "is for train_grpo.py"),
    ],
)
def test_a_faulty_corpus_is_refused_before_any_model_is_loaded(text, cause):
    Path("rows.jsonl").write_text(text)
    assert cause in script("train_lora.py", "rows.jsonl", "--out", "out", status=1).stderr


def test_grpo_refuses_rows_with_answers_and_a_judge_that_cannot_work(monkeypatch):
    Path("rows.jsonl").write_text(json.dumps({"messages": PROMPT + ANSWER}))
    refusal = script("train_grpo.py", "rows.jsonl", "--out", "out", status=1).stderr
    assert "rows.jsonl, line 1: expected `prompt` and `source`" in refusal
    Path("rows.jsonl").write_text(json.dumps({"prompt": PROMPT, "source": counting_program(2)}))
    monkeypatch.setenv("LOOPMINT_Z3", "absent")
    refusal = script("train_grpo.py", "rows.jsonl", "--out", "out", status=1).stderr
    assert "LOOPMINT_Z3 names absent" in refusal and "Traceback" not in refusal


@pytest.mark.parametrize("name", ["training.json", "tuned/config.json", "checkpoints/notes"])
def test_someone_elses_files_are_refused_before_any_model_is_loaded(name):
    Path("rows.jsonl").write_text(json.dumps({"messages": PROMPT + ANSWER}))
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text("{}")
    refusal = script("train_lora.py", "rows.jsonl", "--out", "out", status=1).stderr
    assert f"out/{name.split('/')[0]} was not written by this script" in refusal


def test_its_own_models_may_be_replaced_unless_training_starts_from_them():
    options = argparse.Namespace(out=Path("out"), model="a/model", resume=False)
    Path("out/tuned").mkdir(parents=True)
    Path("out/tuned/config.json").write_text("{}")
    Path("out/training.json").write_text('{"train": {}, "steps": 1, "train_loss": 2}')
    recipe.check_out(options)
    Path("out/training.json").unlink()
    recipe.check_out(options)
    options.model = "out/tuned"
    with pytest.raises(ScriptError, match="holds --model"):
        recipe.check_out(options)


def test_several_gpus_need_a_launcher_and_the_cpu_is_announced(monkeypatch):
    monkeypatch.delenv("LOCAL_RANK", raising=False)
    assert "the CPU" in tuning.describe_device([])
    assert tuning.describe_device(["A100"]) == "A100"
    with pytest.raises(ScriptError, match="accelerate launch"):
        tuning.describe_device(["A100"] * 2)
    monkeypatch.setenv("LOCAL_RANK", "1")
    assert tuning.describe_device(["A100"] * 2) == "A100, A100"


def test_a_base_model_does_not_keep_a_template_that_it_cannot_end(monkeypatch):
    python = Path(setting("LOOPMINT_TEST_TRAINING"))
    monkeypatch.delenv("XDG_CACHE_HOME")
    # As in Qwen2.5, the two differ only in the token at which they stop.
    make = """if True:
        from transformers import AutoModelForCausalLM, AutoTokenizer, LlamaConfig
        for name, stop in [("chat", "<|im_end|>"), ("base", "<|endoftext|>")]:
            words = AutoTokenizer.from_pretrained("HuggingFaceTB/SmolLM2-135M-Instruct")
            words.eos_token = stop
            small = dict(hidden_size=8, intermediate_size=8, num_attention_heads=1)
            config = LlamaConfig(vocab_size=len(words), num_hidden_layers=1, **small)
            config.eos_token_id = words.eos_token_id
            AutoModelForCausalLM.from_config(config).save_pretrained(name)
            words.save_pretrained(name)
    """
    call(python, "-c", make)
    Path("rows.jsonl").write_text(json.dumps({"messages": PROMPT + ANSWER}))
    for name in ("chat", "base"):
        trainer = [python, REPOSITORY / "scripts/train_lora.py", "rows.jsonl", "--max-steps", 1]
        assert "Training on" in call(*trainer, "--model", name, "--out", f"{name}-lora").stderr
        template = Path(f"{name}-lora/tuned/chat_template.jinja").read_text()
        assert (template == tuning.PLAIN_TEMPLATE) == (name == "base")


def test_a_model_that_the_cpu_cannot_hold_is_refused_before_it_is_loaded(monkeypatch):
    python = setting("LOOPMINT_TEST_TRAINING")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    sizes = {"hidden_size": 1 << 17, "intermediate_size": 1 << 19, "num_hidden_layers": 8}
    Path("huge").mkdir()
    Path("huge/config.json").write_text(json.dumps({"model_type": "llama", **sizes}))
    Path("rows.jsonl").write_text(json.dumps({"messages": PROMPT + ANSWER}))
    trainer = [python, REPOSITORY / "scripts/train_lora.py", "rows.jsonl", "--out", "out"]
    assert "the weights of huge take 88" in call(*trainer, "--model", "huge", status=1).stderr


def test_the_whole_loop_teaches_a_base_model_to_answer_and_to_stop(monkeypatch):
    python = Path(setting("LOOPMINT_TEST_TRAINING"))
    # The model is kept between runs, in the cache of the person who asked for this test.
    monkeypatch.delenv("XDG_CACHE_HOME")
    for folder in "programs", "templates":
        Path(folder).mkdir()
    Path("templates/task_system.jinja").write_text("Say: After line N, insert assume(EXPRESSION);")
    Path("programs/short.c").write_text(counting_program(2))
    Path("programs/long.c").write_text(counting_program(3, "a, " * 600))
    corpus = ["--out", "corpus", "--templates", "templates", "--valid-fraction", 0]
    loopmint("run", "--from", "programs", "--verifier", "builtin", *corpus)
    Path("corpus/valid.jsonl").write_text(Path("corpus/train.jsonl").read_text())

    few = ["--max-steps", 25, "--accumulate", 1, "--learning-rate", 0.003]
    trainer = [python, REPOSITORY / "scripts/train_lora.py", "corpus", "--out", "lora"]
    call(*trainer, "--model", "distilbert/distilgpt2", *few)
    summary = json.loads(Path("lora/training.json").read_text())
    assert summary["train"] == {"rows": 1, "too_long": 1}
    assert summary["valid_loss_after"] < summary["valid_loss_before"]
    assert Path("lora/base/chat_template.jinja").exists()

    with serving(python.with_name("transformers"), "serve", "lora/tuned") as url:
        asking = ["--model", "lora/tuned", "--base-url", url, "--templates", "templates"]
        asking += ["--temperature", 0, "--max-output-tokens", 64]
        loopmint("eval", "programs/short.c", "--out", "tuned", *asking)
    result = json.loads(Path("tuned/summary.json").read_text())
    assert result["strict"]["proved"] == 1
    assert 0 < result["inference"]["output_tokens"] < 20

    Path("corpus/valid.jsonl").unlink()
    loopmint("emit", "--format", "prompt", *corpus)
    few = ["--max-steps", 2, "--generations", 8, "--batch-size", 8, "--accumulate", 1]
    # The model knows this answer by heart, and only heat makes it give others.
    few += ["--max-answer-tokens", 24, "--temperature", 2.1]
    trainer = [python, REPOSITORY / "scripts/train_grpo.py", "corpus", "--out", "grpo"]
    call(*trainer, "--model", "lora/tuned", *few)
    history = json.loads(Path("grpo/training.json").read_text())["history"]
    assert [step["unjudged"] for step in history] == [0, 0]
    assert any(step["reward_std"] > 0 for step in history)
    assert Path("grpo/tuned/model.safetensors").exists()
