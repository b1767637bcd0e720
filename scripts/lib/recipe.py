"""What train_lora.py and train_grpo.py share: options, their folder, and settings for TRL."""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

from . import command, output, tuning
from .command import ScriptError, positive

FOLDERS = ("checkpoints", "base", "adapter", "tuned")
# Stands in each folder that these scripts fill.
MARK = ".train_lora"


def parser(description: str) -> argparse.ArgumentParser:
    """The options that mean the same in both recipes."""
    parser = tuning.parser(description)
    add = partial(command.option, parser)
    parser.add_argument("corpus", type=Path, help="a run folder, or a JSONL file of rows")
    add("--max-steps", None, positive, "train for this many updates, whatever --epochs says")
    add("--accumulate", 8, positive, "batches in each update")
    parser.add_argument("--resume", action="store_true", help="go on from the last checkpoint")
    return parser


def is_summary(path: Path) -> bool:
    try:
        return {"train", "steps", "train_loss"} <= set(json.loads(path.read_bytes()).keys())
    except (OSError, ValueError, AttributeError):
        return False


def check_out(options: argparse.Namespace) -> None:
    """Refuses to save over a model that this script did not save, or that it starts from."""
    if options.resume and not any(options.out.glob("checkpoints/checkpoint-*")):
        raise ScriptError(f"{options.out}: has no checkpoint; leave out --resume")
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


def settings(options: argparse.Namespace) -> dict[str, Any]:
    on_gpu = bool(tuning.visible_gpus())
    return {
        "output_dir": str(marked(options.out / "checkpoints")),
        "num_train_epochs": options.epochs,
        "max_steps": options.max_steps or -1,
        "learning_rate": options.learning_rate,
        "per_device_train_batch_size": options.batch_size,
        "gradient_accumulation_steps": options.accumulate,
        "bf16": tuning.uses_bf16(),
        "activation_checkpointing": on_gpu,
        "dataloader_pin_memory": on_gpu,
        "save_total_limit": 1,
        "seed": options.seed,
        "report_to": "none",
    }


def save(trainer: Any, out: Path, summary: dict[str, object]) -> None:
    """Writes the adapter, the model with it merged in, and the summary."""
    trainer.save_model(str(marked(out / "adapter")))
    if trainer.args.should_save:
        merged = trainer.model.merge_and_unload()
        # Training turns off the cache that makes generation fast.
        merged.config.use_cache = True
        merged.save_pretrained(marked(out / "tuned"))
        trainer.processing_class.save_pretrained(out / "tuned")
        (out / "training.json").write_text(json.dumps(summary, indent=2) + "\n")
