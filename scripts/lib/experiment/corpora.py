"""Has Loopmint make each arm's rows from the same programs, and judge answers to other ones."""

import json
import random
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import command
from ..command import ScriptError
from ..rows import read_rows

Prompt = list[dict[str, str]]

# In this order, each run only adds to the work of the one before.
ARMS = {
    "raw": ["--labels", "raw"],
    "all": ["--labels", "curated", "--keep", "all"],
    "useful": ["--labels", "curated", "--keep", "useful"],
}


def text_of(file: Path) -> str:
    data = file.read_bytes()
    return (
        data.decode(json.detect_encoding(data), "replace").replace("\r\n", "\n").replace("\r", "\n")
    )


@dataclass(frozen=True)
class Maker:
    """Runs Loopmint on folders of programs below `work`."""

    binary: str
    work: Path
    # The options that every `loopmint run` gets.
    shared: list[str]

    def folder(self, side: str) -> Path:
        return self.work / f"{side}-programs"

    def divide(
        self,
        programs: Path,
        is_wanted: Callable[[str], bool],
        sizes: tuple[int, int | None],
        seed: int,
    ) -> None:
        """Draws the programs to hold out, and then those to train on."""
        if self.folder("train").exists():
            return
        files = command.files_in(programs, (".c", ".i"))
        files = [file for file in files if is_wanted(text_of(file))]
        held_out, training = sizes
        if len(files) <= held_out:
            raise ScriptError(
                f"{programs}: has {len(files)} programs that fit, and --held-out takes {held_out}"
            )
        random.Random(seed).shuffle(files)
        for side, chosen in ("test", files[:held_out]), ("train", files[held_out:][:training]):
            draft = self.work / "draft"
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(self.folder(side), ignore_errors=True)
            for file in [*chosen, *programs.rglob("*.h")]:
                copy = draft / file.relative_to(programs)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
            draft.rename(self.folder(side))

    def run(self, side: str, name: str, options: list[str]) -> Path:
        """The rows of one run, which is made only once."""
        kept, folder = self.work / f"{name}.jsonl", self.work / f"{side}-run"
        if not kept.exists():
            call = [self.binary, "run", "--out", str(folder), "--from", str(self.folder(side))]
            call += ["--valid-fraction", "0", *self.shared, *options]
            if subprocess.run(call, stdout=2).returncode != 0:
                raise ScriptError(f"cannot make the rows for `{name}`; Loopmint says why above")
            shutil.copyfile(folder / "train.jsonl", draft := self.work / "draft.jsonl")
            draft.rename(kept)
        return kept

    def rows(self, arm: str) -> Path:
        return self.run("train", arm, ["--exclude", str(self.folder("test")), *ARMS[arm]])

    def questions(self) -> list[Prompt]:
        """The prompts of the held-out programs that need an invariant, without near copies.

        They are taken from the raw rows, so that it does not matter what curation can prove.
        """
        rows = read_rows(self.run("test", "held-out", ["--drop-near-copies", *ARMS["raw"]]))
        prompts = list({json.dumps(row["prompt"]): row["prompt"] for row in rows}.values())
        scores = self.score([{"prompt": prompt, "invariants": []} for prompt in prompts])
        return [it for it, score in zip(prompts, scores, strict=True) if score["needs_invariant"]]

    def score(self, lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
        text = "".join(json.dumps(line) + "\n" for line in lines)
        done = subprocess.run([self.binary, "score"], input=text.encode(), stdout=subprocess.PIPE)
        scores = [json.loads(line) for line in done.stdout.splitlines()]
        if done.returncode != 0 or len(scores) != len(lines):
            raise ScriptError("`loopmint score` failed; it says why above")
        for score in scores:
            if score["status"] == "error":
                raise ScriptError(f"`loopmint score` failed: {score['reason']}")
        return scores
