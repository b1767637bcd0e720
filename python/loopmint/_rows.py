"""Reads the files of rows that a run folder holds."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypedDict, TypeVar

Row = TypeVar("Row")
ROLES = ("system", "user", "assistant")


class RowError(Exception):
    """A file of rows is faulty. The text names it, and the line."""


class Question(TypedDict):
    """A row of `--format prompt`."""

    prompt: list[dict[str, str]]
    source: str
    data_model: str


def messages(given: list[Any]) -> list[dict[str, str]]:
    for message in given:
        match message:
            case {"role": str(role), "content": str(content)}:
                # Half a surrogate pair is JSON, but no text: this raises a ValueError.
                (role + content).encode()
            case _:
                raise ValueError("each message needs a `role` and a `content` that are text")
    return [{"role": message["role"], "content": message["content"]} for message in given]


def question(row: Any) -> Question:
    match row:
        case {"prompt": [_, *_] as prompt, "source": str(source)} if source.encode():
            data_model = row.get("data_model") or "LP64"
            if str(data_model).upper() not in ("LP64", "ILP32"):
                raise ValueError("`data_model` is neither LP64 nor ILP32")
            asked = messages(list(prompt))
            # A chat template may leave out a message of any other role, and say nothing.
            if asked[-1]["role"] != "user" or any(it["role"] not in ROLES for it in asked):
                raise ValueError(f"the roles must be {', '.join(ROLES)}, and the last one user")
            return Question(prompt=asked, source=source, data_model=data_model)
        case _:
            raise ValueError(
                "expected `prompt` and `source`, which `loopmint emit --format prompt` writes"
            )


def read(file: Path, parse: Callable[[Any], Row]) -> list[Row]:
    """What `parse` makes of each line's JSON. It refuses a line with a ValueError."""
    data = file.read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise RowError(f"{file}: {error}; save it as UTF-8") from error
    rows = []
    # Not splitlines(), which would also cut at separators inside a JSON string.
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        try:
            # Files joined by `cat` keep their byte-order marks.
            if line := line.lstrip("\ufeff").strip():
                rows.append(parse(json.loads(line)))
        except json.JSONDecodeError as error:
            cause = f"expected one JSON object a line ({error.msg}, at column {error.colno})"
            raise RowError(f"{file}, line {number}: {cause}") from error
        except (ValueError, RecursionError) as error:
            raise RowError(f"{file}, line {number}: {error}") from error
    return rows


def read_corpus(corpus: Path, parse: Callable[[Any], Row]) -> dict[str, list[Row]]:
    """The `train` and `valid` rows of a run folder. A file's rows are all for training."""
    is_folder, valid = corpus.is_dir(), corpus / "valid.jsonl"
    train = read(corpus / "train.jsonl" if is_folder else corpus, parse)
    if not train:
        raise RowError(f"{corpus}: has no rows to train on")
    return {"train": train, "valid": read(valid, parse) if is_folder and valid.exists() else []}
