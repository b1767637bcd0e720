"""The strict judge's reward, from 0 to 1, with the signatures of TRL, verl and OpenRLHF.

The functions use the default `Judge`; the methods of `Rewards` take another. An answer that cannot
be judged never becomes a silent 0: TRL is given None, and for the others, which have no such value,
`JudgeError` is raised unless `unjudged` names a reward.
"""

import functools
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# Not relative, since trainers also load this file by its path.
from loopmint import Judge, JudgeError, Score
from loopmint._query import answer_in

__all__ = ["Rewards", "compute_score", "openrlhf", "reward_func", "trl", "verl", "verl_batch"]


class Rewards:
    """Reward functions that ask `judge`. An answer that it cannot judge gets `unjudged`, if set."""

    def __init__(self, judge: Judge | None = None, *, unjudged: float | None = None) -> None:
        self.judge = judge or Judge()
        self.unjudged = unjudged

    def trl(
        self,
        prompts: Sequence[Any] | None = None,
        completions: Sequence[Any] = (),
        *,
        source: Sequence[str | None] | None = None,
        data_model: Sequence[str | None] | None = None,
        log_metric: Callable[[str, float], None] | None = None,
        **_: Any,
    ) -> list[float | None]:
        """For `GRPOTrainer`. The program is in the column `source`, or else shown by the prompt."""
        absent = [None] * len(completions)
        columns = [absent if it is None else it for it in (prompts, source, data_model)]
        scores = self.judge.score_all(
            _line(text, prompt, model, completion)
            for prompt, text, model, completion in zip(*columns, completions, strict=True)
        )
        if log_metric and scores:
            for name, share in _shares(scores).items():
                log_metric(f"loopmint/{name}", share)
        return [_reward(score, self.unjudged) for score in scores]

    def verl(
        self,
        data_source: Any,
        solution_str: str,
        ground_truth: str,
        extra_info: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> float | dict[str, float]:
        """For verl's `custom_reward_function`. The ground truth is the program's text."""
        one = [data_source], [solution_str], [ground_truth], [extra_info]
        return self.verl_batch(*one, **options)[0]

    def verl_batch(
        self,
        data_sources: Sequence[Any],
        solution_strs: Sequence[str],
        ground_truths: Sequence[str],
        extra_infos: Sequence[Mapping[str, Any] | None],
        *,
        unjudged: float | None = None,
        details: bool = False,
        **_: Any,
    ) -> list[float | dict[str, float]]:
        """For verl's `batch` manager. With `details`, a reward comes with figures for the log."""
        scores = self.judge.score_all(
            _line(source, None, (extra or {}).get("data_model"), answer)
            for answer, source, extra in zip(solution_strs, ground_truths, extra_infos, strict=True)
        )
        rewards = [_number(it, self.unjudged if unjudged is None else unjudged) for it in scores]
        return [
            {"score": reward, **_shares([score])} if details else reward
            for reward, score in zip(rewards, scores, strict=True)
        ]

    def openrlhf(
        self,
        queries: Sequence[str],
        prompts: Sequence[str],
        labels: Sequence[str | None] | None = None,
        **_: Any,
    ) -> dict[str, Any]:
        """For OpenRLHF's `reward_func`. The program is the label, or else shown by the prompt."""
        sources = [None] * len(queries) if labels is None else labels
        try:
            scores = self.judge.score_all(
                _line(source, prompt, None, answer_in(query, prompt))
                for query, prompt, source in zip(queries, prompts, sources, strict=True)
            )
        except (JudgeError, ValueError) as error:
            # OpenRLHF reports an exception only among its routine messages.
            _warn_once(str(error))
            raise
        rewards = [_number(score, self.unjudged) for score in scores]
        # It asks about one sample at a time, and makes a tensor of a list of what it gets.
        reward = rewards[0] if len(rewards) == 1 else rewards
        return {"rewards": reward, "scores": reward, "extra_logs": _shares(scores)}


def _line(source: Any, prompt: Any, data_model: str | None, answer: Any) -> dict[str, Any]:
    if source is not None and not isinstance(source, str):
        raise ValueError(f"the program must be C text, not of the type {type(source).__name__}")
    if not source and "// line 1" not in str(prompt):
        raise ValueError(
            "a sample has no program; train on the rows of `loopmint emit --format prompt`"
        )
    program = {"source": source} if source else {"prompt": prompt}
    return {**program, "data_model": data_model, "response": answer}


@functools.lru_cache(maxsize=1024)
def _warn_once(cause: str) -> None:
    logging.getLogger("loopmint").warning("Loopmint cannot judge a sample: %s", cause)


def _reward(score: Score, unjudged: float | None) -> float | None:
    if score["reward"] is not None:
        return score["reward"]
    _warn_once(score["reason"])
    return None if unjudged is None else float(unjudged)


def _number(score: Score, unjudged: float | None) -> float:
    if (reward := _reward(score, unjudged)) is None:
        raise JudgeError(
            f"cannot judge a sample: {score['reason']}; "
            "leave its program out, or set `unjudged` to the reward that it is to get"
        )
    return reward


def _shares(scores: Sequence[Score]) -> dict[str, float]:
    count = max(len(scores), 1)
    return {
        "proved": sum(it["status"] == "proved" and bool(it["reward"]) for it in scores) / count,
        "unjudged": sum(it["reward"] is None for it in scores) / count,
    }


_default = Rewards()
trl = _default.trl
verl = _default.verl
verl_batch = _default.verl_batch
openrlhf = _default.openrlhf

# The names that verl and OpenRLHF look for.
compute_score = verl
reward_func = openrlhf
