"""Sends lines to `loopmint score`, and sees to it that each gets an answer."""

import atexit
import json
import os
import re
import threading
from collections.abc import Iterable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from ._binary import find_binary
from ._child import Child, Displaced, Lost, Overdue
from ._types import JudgeError, Score

# Kept apart from the judges, so that those can be pickled, and all their copies share a process.
_children: dict["Judge", Child] = {}
_lock = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class Judge:
    """The strict judge with some options. It may be shared by threads, pickled and forked.

    In each Python process, equal judges share one `loopmint score` child, which is started on first
    use and again if it dies.
    """

    #: Lines to judge at once; by default one a core.
    jobs: int | None = None
    #: LP64 or ILP32, for lines that set none.
    data_model: str | None = None
    #: The seconds that a line may take once those before it are answered.
    deadline: float = 120.0
    #: The executable; by default that of `find_binary`.
    binary: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if not self.deadline > 0:
            raise ValueError(f"the deadline must be above 0 seconds, not {self.deadline}")

    def score(self, source: str, response: str | None) -> Score:
        """Judges a model's whole reply about the C program `source`."""
        return self.score_all([{"source": source, "response": response}])[0]

    def score_all(self, lines: Iterable[Mapping[str, Any]]) -> list[Score]:
        """Judges lines in parallel. They have the fields that `loopmint score` reads.

        A line that is bad, overdue or fatal to the child gets the status `error`. Raises
        `JudgeError` if the child cannot be started.
        """
        given = list(lines)
        texts = [_encoded(line) for line in given]
        answers: dict[int, bytes | Exception] = {}
        # A death may come from outside, so the lines get a second try together.
        deaths = 0
        while deaths < 2 and len(answers) < len(texts):
            child = self._child()
            sent = {at: child.submit(it) for at, it in enumerate(texts) if at not in answers}
            outcomes = {at: _outcome(answer) for at, answer in sent.items()}
            deaths += any(isinstance(it, Lost) for it in outcomes.values())
            answers |= {at: it for at, it in outcomes.items() if isinstance(it, bytes | Overdue)}
        answers |= self._one_by_one({at: it for at, it in enumerate(texts) if at not in answers})
        return [_score(line.get("id"), answers[at]) for at, line in enumerate(given)]

    def close(self) -> None:
        """Ends the child, to free its memory. The next line starts another."""
        with _lock:
            child = _children.pop(self, None)
        if child:
            child.close()

    def _start(self) -> Child:
        command = [os.fspath(self.binary or find_binary()), "score", "--quiet"]
        command += [] if self.jobs is None else [f"--jobs={self.jobs}"]
        command += [] if self.data_model is None else [f"--data-model={self.data_model}"]
        return Child(command, self.deadline)

    def _child(self) -> Child:
        with _lock:
            if self not in _children or _children[self].has_ended():
                _children[self] = self._start()
            return _children[self]

    def _one_by_one(self, texts: dict[int, bytes]) -> dict[int, bytes | Exception]:
        """Gives each line a process to itself for the while, so that a death is its own doing."""
        answers, child = {}, None
        try:
            for at, text in texts.items():
                if not child or child.has_ended():
                    child = self._start()
                answers[at] = _outcome(child.submit(text))
        finally:
            if child:
                child.close()
        return answers


def score(source: str, response: str | None) -> Score:
    """Judges a model's whole reply about the C program `source`, as `loopmint score` does."""
    return Judge().score(source, response)


def _encoded(line: Mapping[str, Any]) -> bytes:
    # The id may be any object, and is handed back here.
    fields = {name: value for name, value in line.items() if name != "id"}
    if isinstance(fields.get("program"), str | os.PathLike):
        # The child stays in the folder in which it was started.
        fields["program"] = os.path.abspath(fields["program"])
    return json.dumps(fields, default=_plain).encode()


def _plain(value: Any) -> Any:
    """Data frames hand over lists and numbers as NumPy's."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a line cannot hold a value of the type {type(value).__name__}")


def _outcome(answer: Future[bytes]) -> bytes | Exception:
    try:
        return answer.result()
    except (Displaced, Lost, Overdue) as failure:
        return failure


def _score(identity: Any, answer: bytes | Exception) -> Score:
    if isinstance(answer, Exception):
        return Score(
            id=identity,
            status="error",
            needs_invariant=None,
            reward=None,
            clauses=[],
            reason=str(answer),
            counterexample=None,
        )
    try:
        result: Score = json.loads(answer)
        result["id"] = identity
        if result["status"] == "error":
            # The child counts the lines of all callers.
            result["reason"] = re.sub(r"^line \d+ of the input: ", "", str(result["reason"]))
    except (ValueError, TypeError, KeyError) as error:
        raise JudgeError(f"`loopmint score` answered {answer[:200]!r}") from error
    return result


def _close_all() -> None:
    for judge in list(_children):
        judge.close()


def _forget_all() -> None:
    """A fork has none of the threads that serve the children."""
    _lock.release()
    while _children:
        _children.popitem()[1].disown()


atexit.register(_close_all)
# With the lock, no fork comes while a child is half started.
os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_forget_all)
