"""scripts/train_lora.py, and on request the whole loop: corpus, training, serving, evaluation."""

import argparse
import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support import REPOSITORY, call, counting_program, loopmint, script, setting, wait_for

sys.path.insert(0, str(REPOSITORY / "scripts"))
import train_lora
from lib import tuning

PROMPT = [{"role": "system", "content": "s"}, {"role": "user", "content": "é\u2028"}]
ANSWER = [{"role": "assistant", "content": "After line 6, insert assume(i >= 0);"}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_format_gives_the_prompt_apart_from_the_proved_answer(encoding):
    rows = [
        {"messages": PROMPT + ANSWER},
        {"prompt": PROMPT, "completion": ANSWER},
        {"prompt": PROMPT, "chosen": ANSWER, "rejected": [{"role": "assistant", "content": "no"}]},
    ]
    text = "\r\n\r\n".join(json.dumps(row, ensure_ascii=False) for row in rows)
    Path("rows.jsonl").write_bytes(text.encode(encoding))
    assert train_lora.read_rows(Path("rows.jsonl")) == [rows[1]] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\n{"messages": [', "rows.jsonl, line 2: "),
        ('{"text": "a"}', "line 1: expected `messages`"),
        ('{"messages": [1]}', "needs a `role`"),
        (json.dumps({"messages": PROMPT}), "the assistant's answer"),
        ("", "has no rows"),
    ],
)
def test_a_faulty_corpus_is_refused_before_any_model_is_loaded(text, cause):
    Path("rows.jsonl").write_text(text)
    assert cause in script("train_lora.py", "rows.jsonl", "--out", "out", status=1).stderr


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
    train_lora.check_out(options)
    Path("out/training.json").unlink()
    train_lora.check_out(options)
    options.model = "out/tuned"
    with pytest.raises(train_lora.ScriptError, match="holds --model"):
        train_lora.check_out(options)


def test_several_gpus_need_a_launcher_and_the_cpu_is_announced(monkeypatch):
    monkeypatch.delenv("LOCAL_RANK", raising=False)
    assert "the CPU" in tuning.describe_device([])
    assert tuning.describe_device(["A100"]) == "A100"
    with pytest.raises(train_lora.ScriptError, match="accelerate launch"):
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


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_a_few_steps_of_the_whole_loop(monkeypatch):
    python = Path(setting("LOOPMINT_TEST_TRAINING"))
    # The model is kept between runs, in the cache of the person who asked for this test.
    monkeypatch.delenv("XDG_CACHE_HOME")
    Path("programs").mkdir()
    Path("programs/short.c").write_text(counting_program(2))
    Path("programs/long.c").write_text(counting_program(3, "a, " * 600))
    Path("unseen.c").write_text(counting_program(7))
    loopmint("run", "--from", "programs", "--out", "corpus", "--verifier", "builtin")
    rows = Path("corpus/train.jsonl").read_text() + Path("corpus/valid.jsonl").read_text()
    for name in ("train", "valid"):
        Path(f"corpus/{name}.jsonl").write_text(rows)

    few = ["--max-steps", 3, "--accumulate", 1, "--learning-rate", 0.002]
    trainer = [python, REPOSITORY / "scripts/train_lora.py", "corpus", "--out", "lora"]
    call(*trainer, "--model", "distilbert/distilgpt2", *few)
    summary = json.loads(Path("lora/training.json").read_text())
    assert summary["train"] == {"rows": 1, "too_long": 1}
    assert summary["valid_loss_after"] < summary["valid_loss_before"]
    assert Path("lora/base/chat_template.jinja").exists()

    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    serve = [python.with_name("transformers"), "serve", "lora/tuned", "--host", "127.0.0.1"]
    with subprocess.Popen([*serve, "--port", str(port)]) as server:
        try:
            wait_for(lambda: server.poll() is not None or listens(port), "the server")
            assert server.poll() is None
            endpoint = ["--model", "lora/tuned", "--base-url", f"http://127.0.0.1:{port}/v1"]
            loopmint("eval", "unseen.c", "--out", "tuned", *endpoint, "--max-output-tokens", 16)
        finally:
            server.kill()
    result = json.loads(Path("tuned/summary.json").read_text())
    assert (result["instances"], result["unanswered"]["endpoint_error"]) == (1, 0)
    assert result["inference"]["output_tokens"] > 0
