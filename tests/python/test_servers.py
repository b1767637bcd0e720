"""`eval` and `run --model` against real servers: llama.cpp's and `transformers serve`."""

import csv
import json
from pathlib import Path

import pytest

from support import counting_program, json_lines, loopmint, serving, setting

MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
# Fewer than the samples that are asked for, which llama.cpp refuses in one request.
SLOTS = 2


@pytest.fixture(scope="module", params=["llama.cpp", "transformers"])
def endpoint(request):
    if request.param == "llama.cpp":
        command = [setting("LOOPMINT_TEST_LLAMA"), "--model", setting("LOOPMINT_TEST_GGUF")]
        command += ["--parallel", SLOTS, "--ctx-size", 4096 * SLOTS]
    else:
        command = [
            Path(setting("LOOPMINT_TEST_TRAINING")).with_name("transformers"),
            "serve",
            MODEL,
        ]
        # Most CPUs only emulate the model's own bfloat16.
        command += ["--dtype", "float32"]
    with serving(*command) as url:
        yield ["--model", MODEL, "--base-url", url, "--concurrency", 1, "--verifier", "builtin"]


def test_eval_gets_every_sample_and_counts_its_tokens(endpoint):
    Path("sum.c").write_text(counting_program(2))
    asking = ["--best-of", SLOTS + 1, "--temperature", 1, "--max-output-tokens", 24]
    loopmint("eval", "sum.c", "--out", "results", *endpoint, *asking)
    summary = json.loads(Path("results/summary.json").read_text())
    assert summary["unanswered"] == {"endpoint_error": 0, "no_response": 0}
    assert (summary["instances"], summary["strict"]["need_invariant"]) == (1, 1)
    assert 0 < summary["inference"]["output_tokens"] <= 24 * (SLOTS + 1)
    [result] = json_lines("results/results.jsonl")
    samples = [number for reply in result["candidates"] for number in reply["samples"]]
    assert sorted(samples) == list(range(SLOTS + 1))
    # This model's settings do not turn sampling on, and `transformers serve` then never does.
    assert len(result["candidates"]) > 1 or "may not sample" in str(summary["warnings"])


def test_run_accounts_for_every_reply_and_asks_for_none_twice(endpoint):
    Path("seeds").mkdir()
    for number, body in enumerate(["x += 2;", "if (x % 2) x++; else x *= 3;", "x = x << 1 | 1;"]):
        seed = f"int main() {{\nint x = 1;\nwhile (x < 99) {{\n{body}\n}}\nassert(x > 0);\n}}\n"
        Path(f"seeds/{number}.c").write_text(seed)
    run = ["run", "--out", "corpus", "--seeds", "seeds", "--programs", 2, *endpoint]
    run += ["--max-output-tokens", 48]
    loopmint(*run)
    manifest = json.loads(Path("corpus/manifest.json").read_text())
    [synth] = [stage for stage in manifest["funnel"] if stage["stage"] == "synth"]
    assert manifest["complete"] and synth["in"] == manifest["spent"]["requests"] == 2
    assert manifest["spent"]["input_tokens"] > 200
    assert 0 < manifest["spent"]["output_tokens"] <= 2 * 48
    # So small a model writes no whole program in so few tokens, but the server must not be why.
    with Path("corpus/rejects.csv").open() as rejects:
        assert not [it for it in csv.DictReader(rejects) if it["reason"].startswith("request-")]
    loopmint(*run)
    assert json.loads(Path("corpus/manifest.json").read_text())["spent"] == manifest["spent"]
