#!/usr/bin/env python3
"""Trains a model by GRPO with LoRA. The reward is the strict judge's score of each answer.

The corpus is one of `--format prompt`. Start from a model that can already give an answer, such as
one from train_lora.py: a group of answers that all earn the same teaches nothing.

Writes OUT/tuned (the merged model, ready to serve), OUT/adapter and OUT/training.json.

example: python scripts/train_grpo.py data/runs/prompts --model data/runs/lora/tuned --out grpo
"""

import argparse
import json
import random
import sys
from functools import partial
from typing import Any

from lib import command, recipe, tuning
from lib.command import ScriptError, positive
from loopmint import Judge
from loopmint._rows import Question, question, read_corpus
from loopmint.rewards import Rewards

# What training.json keeps of each update, and TRL's names for it.
HISTORY = {
    "step": "step",
    "reward": "reward",
    "reward_std": "reward_std",
    "level_groups": "frac_reward_zero_std",
    "proved": "loopmint/proved",
    "unjudged": "loopmint/unjudged",
    "cut_off": "completions/clipped_ratio",
}


def arguments() -> argparse.Namespace:
    parser = recipe.parser(__doc__)
    add = partial(command.option, parser)
    add("--model", "Qwen/Qwen2.5-7B-Instruct", str, "a Hugging Face name, or a folder")
    add("--epochs", 1, positive, "passes over the programs")
    add("--max-rows", None, positive, "use a seeded sample of this many programs")
    add("--max-length", 4096, positive, "leave out prompts with no room for an answer within this")
    add("--max-answer-tokens", 256, positive, "cut an answer off here")
    add("--generations", 8, positive, "answers to each program, which are compared as a group")
    add("--temperature", 1.0, float, "at which answers are sampled")
    add("--learning-rate", 1e-5, float, "the peak of the schedule")
    add("--batch-size", 4, positive, "answers at once on each device")
    add("--jobs", None, positive, "answers to judge at once, for each device; else one a core")
    parser.add_argument(
        "--log-answers", action="store_true", help="show answers with their rewards"
    )
    return parser.parse_args()


def train(options: argparse.Namespace, rows: list[Question], judge: Judge) -> dict[str, object]:
    tuning.require("torch", "transformers", "datasets", "peft", "trl")
    from datasets import Dataset
    from transformers import set_seed
    from trl.trainer.grpo_config import GRPOConfig
    from trl.trainer.grpo_trainer import GRPOTrainer

    tuning.announce_device(options.model, tuning.visible_gpus())
    try:
        settings = GRPOConfig(
            **recipe.settings(options),
            num_generations=options.generations,
            max_completion_length=options.max_answer_tokens,
            temperature=options.temperature,
            log_completions=options.log_answers,
            logging_steps=1,
            save_steps=20,
        )
    except ValueError as error:
        hint = "an update has --batch-size times --accumulate answers on each device"
        raise ScriptError(f"{str(error).rstrip('.')}; {hint}") from error

    chat = tuning.load_chat(options.model)
    limit = min(options.max_length, chat.context or options.max_length)
    room = limit - options.max_answer_tokens
    kept = [row for row in rows if len(chat.encode(row["prompt"])) <= room]
    too_long = len(rows) - len(kept)
    if options.max_rows and options.max_rows < len(kept):
        kept = random.Random(options.seed).sample(kept, options.max_rows)
    print(f"train: {len(kept)} rows; {too_long} leave no room in {limit} tokens", file=sys.stderr)
    groups = (settings.generation_batch_size or 0) // options.generations
    if len(kept) < groups:
        raise ScriptError(
            f"{options.corpus}: {len(kept)} programs fit, and one update takes {groups}"
        )

    set_seed(options.seed)
    trainer: Any = GRPOTrainer(
        model=tuning.load_model(options.model),
        reward_funcs=Rewards(judge).trl,
        args=settings,
        train_dataset=Dataset.from_list([dict(row) for row in kept]),
        processing_class=chat.tokenizer,
        peft_config=tuning.adapter(options.rank),
    )
    result = trainer.train(resume_from_checkpoint=options.resume)
    history = [
        {name: entry.get(key) for name, key in HISTORY.items()}
        for entry in trainer.state.log_history
        if "reward" in entry
    ]
    if all(entry["level_groups"] == 1 for entry in history):
        print(
            "warning: the answers of each group all earned the same, so nothing was learnt; "
            "if that was 0, train with train_lora.py first, and else raise --temperature",
            file=sys.stderr,
        )
    summary: dict[str, object] = {
        "model": options.model,
        "max_length": limit,
        "train": {"rows": len(kept), "too_long": too_long},
        "steps": result.global_step,
        "train_loss": result.training_loss,
    }
    recipe.save(trainer, options.out, summary | {"history": history})
    return summary


def main() -> int:
    options = arguments()
    rows = read_corpus(options.corpus, question)["train"]
    recipe.check_out(options)
    judge = Judge(jobs=options.jobs, binary=command.installed_loopmint())
    # A judge that cannot work is to be known of before the model is loaded.
    trial = judge.score(rows[0]["source"], "")
    if trial["status"] == "error":
        raise ScriptError(f"{options.corpus}: cannot judge its first program: {trial['reason']}")
    print(json.dumps(train(options, rows, judge)))
    return 0


if __name__ == "__main__":
    command.run(main)
