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
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lib import command, output, tuning
from lib.command import ScriptError, positive
from lib.rows import Row, read_rows

if TYPE_CHECKING:
    from transformers import PreTrainedTokenizerBase

FOLDERS = ("checkpoints", "base", "adapter", "tuned")
# Stands in each folder that this script fills.
MARK = ".train_lora"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )

    def add(flag: str, default: object, kind: Any, purpose: str) -> None:
        shown = "" if default is None else " (default: %(default)s)"
        parser.add_argument(flag, default=default, type=kind, help=purpose + shown)

    parser.add_argument("corpus", type=Path, help="a run folder, or a JSONL file of rows")
    parser.add_argument("--out", type=Path, required=True, help="the folder to write")
    add("--model", "Qwen/Qwen2.5-7B", str, "a Hugging Face name, or a folder")
    add("--epochs", 3, positive, "passes over the rows")
    add("--max-steps", None, positive, "train for this many updates, whatever --epochs says")
    add("--max-rows", None, positive, "use a seeded sample of this many rows from each file")
    add(
        "--max-length", 4096, positive, "leave out rows of more tokens, or past the model's context"
    )
    add("--learning-rate", 2e-4, float, "the peak of the schedule")
    add("--batch-size", 2, positive, "rows at once on each device")
    add("--accumulate", 8, positive, "batches in each update")
    add("--rank", 16, positive, "of the LoRA matrices; alpha is twice this")
    add("--seed", 0, int, "for sampling, shuffling and initial weights")
    parser.add_argument("--resume", action="store_true", help="go on from the last checkpoint")
    return parser.parse_args()


def read_corpus(corpus: Path) -> dict[str, list[Row]]:
    if not corpus.is_dir():
        return {"train": read_rows(corpus), "valid": []}
    valid = corpus / "valid.jsonl"
    return {
        "train": read_rows(corpus / "train.jsonl"),
        "valid": read_rows(valid) if valid.exists() else [],
    }


def fits(row: Row, tokenizer: "PreTrainedTokenizerBase", limit: int) -> bool:
    """A trainer cuts the end off a longer row, and the end is the answer."""
    text = tokenizer.apply_chat_template(row["prompt"] + row["completion"], tokenize=False)
    return len(tokenizer.encode(str(text), add_special_tokens=False, verbose=False)) <= limit


def is_summary(path: Path) -> bool:
    try:
        return {"train", "steps", "train_loss"} <= set(json.loads(path.read_bytes()).keys())
    except (OSError, ValueError, AttributeError):
        return False


def check_out(options: argparse.Namespace) -> None:
    """Refuses to save over a model that this script did not save, or that it starts from."""
    summary, folders = options.out / "training.json", [options.out / name for name in FOLDERS]
    output.refuse_foreign(summary, is_summary)
    # A run that left no marks is known by its summary, or by being the one to resume.
    is_unmarked_run = not any((folder / MARK).exists() for folder in folders) and (
        summary.exists() or options.resume
    )

    def is_own(folder: Path) -> bool:
        names = [entry.name for entry in folder.iterdir()] if folder.is_dir() else None
        return names is not None and (is_unmarked_run or MARK in names or not names)

    for folder in folders:
        output.refuse_foreign(folder, is_own)
        if Path(options.model).resolve().is_relative_to(folder.resolve()):
            raise ScriptError(
                f"{folder} holds --model, and would be replaced; choose another --out"
            )
    if is_unmarked_run:
        for folder in filter(Path.is_dir, folders):
            marked(folder)


def marked(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARK).touch()
    return folder


def train(options: argparse.Namespace, splits: dict[str, list[Row]]) -> dict[str, object]:
    tuning.require("torch", "transformers", "datasets", "peft", "trl")
    from datasets import Dataset
    from transformers import set_seed
    from trl.trainer.sft_config import SFTConfig
    from trl.trainer.sft_trainer import SFTTrainer

    gpus = tuning.visible_gpus()
    print(f"Training on {tuning.describe_device(gpus)}", file=sys.stderr)
    chat = tuning.load_chat(options.model)
    tokenizer = chat.tokenizer
    limit = min(options.max_length, chat.context or options.max_length)

    summary: dict[str, object] = {"model": options.model, "max_length": limit}
    data = {}
    for name, rows in splits.items():
        kept = [row for row in rows if fits(row, tokenizer, limit)]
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
        output_dir=str(marked(options.out / "checkpoints")),
        num_train_epochs=options.epochs,
        max_steps=options.max_steps or -1,
        learning_rate=options.learning_rate,
        per_device_train_batch_size=options.batch_size,
        per_device_eval_batch_size=options.batch_size,
        gradient_accumulation_steps=options.accumulate,
        max_length=limit,
        completion_only_loss=True,
        bf16=tuning.uses_bf16(),
        activation_checkpointing=bool(gpus),
        dataloader_pin_memory=bool(gpus),
        save_steps=200,
        save_total_limit=1,
        seed=options.seed,
        report_to="none",
    )
    if chat.is_plain and settings.should_save:
        model.save_pretrained(marked(options.out / "base"))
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

    trainer.save_model(str(marked(options.out / "adapter")))
    if settings.should_save:
        merged = trainer.model.merge_and_unload()
        # Training turns off the cache that makes generation fast.
        merged.config.use_cache = True
        merged.save_pretrained(marked(options.out / "tuned"))
        tokenizer.save_pretrained(options.out / "tuned")
        (options.out / "training.json").write_text(json.dumps(summary, indent=2) + "\n")
    return summary


def main() -> int:
    options = arguments()
    splits = read_corpus(options.corpus)
    if not splits["train"]:
        raise ScriptError(f"{options.corpus}: has no rows to train on")
    if options.resume and not any(options.out.glob("checkpoints/checkpoint-*")):
        raise ScriptError(f"{options.out}: has no checkpoint; leave out --resume")
    check_out(options)
    print(json.dumps(train(options, splits)))
    return 0


if __name__ == "__main__":
    command.run(main)
