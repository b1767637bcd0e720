"""What the judge answers, and how it fails."""

from typing import Any, Literal, TypedDict


class JudgeError(RuntimeError):
    """The judge cannot be started, or a reward is asked for that it cannot give."""


class _Clause(TypedDict):
    line: int
    predicate: str
    status: Literal["needed", "spare", "trivial", "not-inductive", "refuted", "unknown"]


class Clause(_Clause, total=False):
    """One conjunct of an answer. One that falls may have a counterexample."""

    counterexample: dict[str, Any]


class Score(TypedDict):
    """A line of `loopmint score`. `reward` is None if the status is `unknown` or `error`."""

    id: Any
    status: Literal["proved", "partial", "wrong", "rejected", "unknown", "error"]
    needs_invariant: bool | None
    reward: float | None
    clauses: list[Clause]
    reason: str | None
    counterexample: dict[str, Any] | None
