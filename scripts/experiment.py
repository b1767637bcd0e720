#!/usr/bin/env python3
"""Measures which rows train the better model: raw labels, all curated ones, or the useful ones.

Each arm has the same source programs, model, prompt, seed, updates and tokens. The strict judge
scores its answers to held-out programs that need an invariant. The baselines are the untrained
model, and the program's own assertion copied to the best of its loops.

Writes OUT/results.json after each arm, and every answer to OUT/answers. The same command carries on
where it was stopped. The defaults suit one GPU.

example: python scripts/experiment.py programs --invariants invariants.json --out data/runs/arms
"""

import argparse
import json
import shutil
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from lib import command, output, tuning
from lib.command import ScriptError, positive
from lib.experiment import figures, learning, prompts
from lib.experiment.corpora import ARMS, Maker, Prompt
from lib.rows import Row, read_rows

# These change no figure.
FREE = {"out", "jobs", "answer_batch"}
PATHS = {"programs", "invariants"}
# These choose the programs and their rows.
OF_ROWS = PATHS | {"verifier", "timeout", "held_out", "max_programs", "max_program_tokens", "seed"}


def arguments() -> argparse.Namespace:
    parser = tuning.parser(__doc__)
    add = partial(command.option, parser)
    parser.add_argument("programs", type=Path, help="a folder of C programs")
    add("--invariants", None, Path, "the raw labels, as for `loopmint run`; else the verifier's")
    add("--verifier", "auto", str, "as for `loopmint run`")
    add("--timeout", None, str, "as for `loopmint run`")
    add("--jobs", None, positive, "as for `loopmint run`")
    add("--held-out", 500, positive, "programs to set aside; not all will need an invariant")
    add("--max-programs", None, positive, "train on a sample of this many of the others")
    add("--max-program-tokens", None, positive, "take only programs this small in a short prompt")
    add("--model", "Qwen/Qwen2.5-7B", str, "a Hugging Face name, or a folder")
    add("--steps", 500, positive, "updates in each arm")
    add("--tokens-per-step", 16384, positive, "tokens in each update, prompts included")
    add("--max-length", 4096, positive, "leave out rows of more tokens")
    add("--learning-rate", 2e-4, float, "the peak of the schedule")
    add("--max-answer-tokens", 1024, positive, "cut an answer off here")
    add("--answer-batch", 16, positive, "programs to answer at once")
    parser.add_argument(
        "--short-prompts",
        action="store_true",
        help="show only the code that matters, in about a fifth of the tokens",
    )
    return parser.parse_args()


def write(file: Path, text: str) -> None:
    """Writes the whole file or none of it, since a file that exists counts as done."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_suffix(".draft")
    draft.write_text(text, "utf-8")
    draft.replace(file)


def pin(options: argparse.Namespace) -> dict[str, Any]:
    """Refuses someone else's folder, and settings that differ from those of the work in it."""
    settings = {
        name: str(value.resolve()) if isinstance(value, Path) else value
        for name, value in vars(options).items()
        if name not in FREE
    }
    file, work = options.out / "experiment.json", options.out / "work"
    if not file.exists() and options.out.exists() and any(options.out.iterdir()):
        raise ScriptError(f"{options.out} holds other files; choose another --out")
    output.refuse_foreign(file, output.begins_with('{\n  "settings of experiment.py"'))
    try:
        [earlier] = json.loads(file.read_bytes()).values() if file.exists() else [settings]
        changed = {name for name, value in settings.items() if earlier[name] != value}
    except (ValueError, KeyError, TypeError) as error:
        raise ScriptError(f"{file} is damaged; choose another --out") from error
    # A setting that has shaped no lasting work yet may still be mended.
    pinned = OF_ROWS if (work / "train-run").exists() else set()
    for name in sorted(changed if any(work.glob("*.checkpoint")) else changed & pinned):
        flag = name if name == "programs" else "--" + name.replace("_", "-")
        raise ScriptError(
            f"{options.out} was begun with {flag} {earlier[name]}; "
            "give that, or choose another --out"
        )
    if changed & OF_ROWS and work.exists():
        shutil.rmtree(work)
    write(file, json.dumps({"settings of experiment.py": settings}, indent=2) + "\n")
    return {name: value for name, value in settings.items() if name not in PATHS}


@dataclass(frozen=True)
class Experiment:
    """Each method gives one arm's answers to the questions, with their scores."""

    options: argparse.Namespace
    maker: Maker
    chat: tuning.Chat
    questions: list[Prompt]

    def shown(self, prompt: Prompt) -> Prompt:
        return prompts.short_prompt(prompt) if self.options.short_prompts else prompt

    def judged(self, answers: list[tuple[int, str]]) -> figures.Scores:
        """The best score of each question's answers, with that answer."""
        lines = [{"id": at, "prompt": self.questions[at], "response": it} for at, it in answers]
        best: dict[int, dict[str, Any]] = {}
        for line, score in zip(lines, self.maker.score(lines), strict=True):
            if score["id"] not in best or score["reward"] > best[score["id"]]["reward"]:
                best[score["id"]] = line | score
        return [best[at] for at in range(len(self.questions))]

    def answered(self, model: Any, asked: list[Prompt]) -> figures.Scores:
        # Prompts of like length need little padding.
        order = sorted(range(len(asked)), key=lambda at: len(self.chat.encode(asked[at])))
        answers: list[tuple[int, str]] = []
        for start in range(0, len(order), self.options.answer_batch):
            batch = order[start : start + self.options.answer_batch]
            limit = self.options.max_answer_tokens
            texts = learning.answer(model, self.chat, [asked[at] for at in batch], limit)
            answers += zip(batch, texts, strict=True)
            print(f"answered {len(answers)}/{len(asked)}", file=sys.stderr)
        return self.judged(answers)

    def model(self) -> Any:
        model = tuning.load_model(self.options.model)
        return model.to("cuda") if tuning.visible_gpus() else model

    def copied(self) -> figures.Scores:
        asked = enumerate(self.questions)
        return self.judged([(at, it) for at, one in asked for it in prompts.copies(one) or [""]])

    def untrained(self) -> figures.Scores:
        # It has seen no example, so it gets the whole instructions even with a short prompt.
        asked = [prompt[:-1] + self.shown(prompt)[-1:] for prompt in self.questions]
        return self.answered(self.model(), asked)

    def trained(self, arm: str) -> figures.Scores:
        from peft import get_peft_model
        from transformers import set_seed

        options, file = self.options, self.maker.rows(arm)
        limit = min(options.max_length, self.chat.context or options.max_length)
        examples = [
            learning.example(
                self.chat, Row(prompt=self.shown(row["prompt"]), completion=row["completion"])
            )
            for row in read_rows(file)
        ]
        kept = [it for it in examples if len(it.tokens) <= limit]
        if not kept:
            raise ScriptError(f"{file}: no row fits in {limit} tokens")
        updates = learning.schedule(kept, options.steps, options.tokens_per_step, options.seed)
        set_seed(options.seed)
        model = get_peft_model(self.model(), tuning.adapter(options.rank))
        if tuning.visible_gpus():
            model.gradient_checkpointing_enable({"use_reentrant": False})
        losses = learning.train(
            model, updates, options.learning_rate, self.maker.work / f"{arm}.checkpoint"
        )
        seen = [row for update in updates for row in update]
        training = {
            "rows": len(kept),
            "too_long": len(examples) - len(kept),
            "rows_seen": len(seen),
            "tokens": sum(len(row.tokens) for row in seen),
            "answer_tokens": sum(row.answer for row in seen),
            "last_loss": round(fmean(losses[-max(len(losses) // 10, 1) :]), 4),
        }
        write(self.maker.work / f"{arm}.training.json", json.dumps(training))
        return self.answered(model.merge_and_unload(), list(map(self.shown, self.questions)))

    def scores(self, arm: str) -> figures.Scores:
        """The arm's scores, which are made only once."""
        file = self.options.out / "answers" / f"{arm}.jsonl"
        if not file.exists():
            print(f"Arm: {arm}", file=sys.stderr)
            baseline = {"copied": self.copied, "untrained": self.untrained}.get(arm)
            scores = baseline() if baseline else self.trained(arm)
            write(file, "".join(json.dumps(score) + "\n" for score in scores))
        return [json.loads(line) for line in file.read_bytes().splitlines()]


def prepare(options: argparse.Namespace) -> Experiment:
    shared = ["--verifier", options.verifier]
    for name in "invariants", "timeout", "jobs":
        if value := getattr(options, name):
            shared += [f"--{name}", str(value)]
    maker = Maker(command.installed_loopmint(), options.out / "work", shared)
    chat = tuning.load_chat(options.model)

    def is_wanted(source: str) -> bool:
        limit = options.max_program_tokens
        return not limit or len(chat.tokenizer.encode(prompts.short_program(source, []))) <= limit

    maker.divide(
        options.programs, is_wanted, (options.held_out, options.max_programs), options.seed
    )
    questions = maker.questions()
    if not questions:
        raise ScriptError("no held-out program needs an invariant; raise --held-out")
    print(f"{len(questions)} held-out programs need an invariant", file=sys.stderr)
    for arm in ARMS:
        maker.rows(arm)
    return Experiment(options, maker, chat, questions)


def main() -> int:
    options = arguments()
    tuning.require("torch", "transformers", "peft")
    settings = pin(options)
    tuning.announce_device(options.model, tuning.visible_gpus()[:1])
    experiment = prepare(options)
    arms: dict[str, figures.Scores] = {}
    results: dict[str, Any] = {"settings": settings, "arms": {}}
    for arm in "copied", *ARMS, "untrained":
        arms[arm] = experiment.scores(arm)
        results["arms"][arm] = figures.of_arm(arms[arm], arms["copied"])
        if arm in ARMS:
            training = experiment.maker.work / f"{arm}.training.json"
            results["arms"][arm]["training"] = json.loads(training.read_bytes())
        results["pairs"] = figures.of_pairs(arms)
        write(options.out / "results.json", json.dumps(results, indent=2) + "\n")
    print(figures.tables(results))
    return 0


if __name__ == "__main__":
    command.run(main)
