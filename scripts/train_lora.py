#!/usr/bin/env python3
"""Fine-tunes a model on a Loopmint corpus with LoRA. The loss is on the answer only.

Writes OUT/tuned (the merged model, ready to serve), OUT/adapter and OUT/training.json. If the
model has no chat template that ends an answer with one of its stop tokens, it is given a plain
one, and OUT/base is the untuned model with that template, so that both can be asked alike.

example: python scripts/train_lora.py data/runs/first --out data/runs/lora
"""

import argparse
import json
import random
import sys
from functools import partial
from typing import Any

from lib import command, recipe, tuning
from lib.command import ScriptError, positive
from lib.rows import Row, parse_row
from loopmint._rows import read_corpus


def arguments() -> argparse.Namespace:
    parser = recipe.parser(__doc__)
    add = partial(command.option, parser)
    add("--model", "Qwen/Qwen2.5-7B", str, "a Hugging Face name, or a folder")
    add("--epochs", 3, positive, "passes over the rows")
    add("--max-rows", None, positive, "use a seeded sample of this many rows from each file")
    add(
        "--max-length", 4096, positive, "leave out rows of more tokens, or past the model's context"
    )
    add("--learning-rate", 2e-4, float, "the peak of the schedule")
    add("--batch-size", 2, positive, "rows at once on each device")
    return parser.parse_args()


def train(options: argparse.Namespace, splits: dict[str, list[Row]]) -> dict[str, object]:
    tuning.require("torch", "transformers", "datasets", "peft", "trl")
    from datasets import Dataset
    from transformers import set_seed
    from trl.trainer.sft_config import SFTConfig
    from trl.trainer.sft_trainer import SFTTrainer

    tuning.announce_device(options.model, tuning.visible_gpus())
    chat = tuning.load_chat(options.model)
    tokenizer = chat.tokenizer
    limit = min(options.max_length, chat.context or options.max_length)

    summary: dict[str, object] = {"model": options.model, "max_length": limit}
    data = {}
    for name, rows in splits.items():
        # A trainer cuts the end off a longer row, and the end is the answer.
        kept = [row for row in rows if len(chat.encode(row["prompt"] + row["completion"])) <= limit]
        too_long = len(rows) - len(kept)
        if options.max_rows and options.max_rows < len(kept):
            kept = random.Random(options.seed).sample(kept, options.max_rows)
        print(f"{name}: {len(kept)} rows; {too_long} exceed {limit} tokens", file=sys.stderr)
        summary[name] = {"rows": len(kept), "too_long": too_long}
        if kept:
            data[name] = Dataset.from_list([dict(row) for row in kept])
    if "train" not in data:
        raise ScriptError(f"{options.corpus}: no row fits in {limit} tokens")

    set_seed(options.seed)
    model = tuning.load_model(options.model)
    settings = SFTConfig(
        **recipe.settings(options),
        per_device_eval_batch_size=options.batch_size,
        max_length=limit,
        completion_only_loss=True,
        save_steps=200,
    )
    if chat.is_plain and settings.should_save:
        model.save_pretrained(recipe.marked(options.out / "base"))
        tokenizer.save_pretrained(options.out / "base")
    trainer: Any = SFTTrainer(
        model=model,
        args=settings,
        train_dataset=data["train"],
        eval_dataset=data.get("valid"),
        processing_class=tokenizer,
        peft_config=tuning.adapter(options.rank),
    )

    if "valid" in data:
        summary["valid_loss_before"] = trainer.evaluate()["eval_loss"]
    result = trainer.train(resume_from_checkpoint=options.resume)
    summary |= {"steps": result.global_step, "train_loss": result.training_loss}
    if "valid" in data:
        summary["valid_loss_after"] = trainer.evaluate()["eval_loss"]

    recipe.save(trainer, options.out, summary)
    return summary


def main() -> int:
    options = arguments()
    splits = read_corpus(options.corpus, parse_row)
    recipe.check_out(options)
    print(json.dumps(train(options, splits)))
    return 0


if __name__ == "__main__":
    command.run(main)
