"""Turns the judged answers into figures with 95% intervals, and compares the arms in pairs."""

import math
import random
from collections import Counter
from itertools import combinations
from statistics import fmean, quantiles
from typing import Any

Z = 1.959964
RESAMPLES = 2000
Scores = list[dict[str, Any]]


def wilson(hits: int, count: int) -> list[float]:
    """The Wilson score interval of a share."""
    if count == 0:
        return [0.0, 1.0]
    centre = (hits + Z**2 / 2) / (count + Z**2)
    radius = Z * math.sqrt(hits * (count - hits) / count + Z**2 / 4) / (count + Z**2)
    return [round(max(centre - radius, 0.0), 4), round(centre + radius, 4)]


def bootstrap(values: list[float]) -> list[float]:
    """The percentile interval of a mean."""
    draw = random.Random(0)
    cuts = quantiles((fmean(draw.choices(values, k=len(values))) for _ in range(RESAMPLES)), n=40)
    return [round(cuts[0], 4), round(cuts[-1], 4)]


def mcnemar(wins: int, losses: int) -> float:
    """The exact two-sided p-value of a split between two arms, if neither is the better one."""
    tail = sum(math.comb(wins + losses, k) for k in range(min(wins, losses) + 1))
    return min(1.0, 2 * tail / (1 << (wins + losses)))


def proofs(scores: Scores) -> list[bool]:
    return [score["status"] == "proved" for score in scores]


def share(hits: list[bool]) -> dict[str, Any]:
    return {"count": sum(hits), "of": len(hits), "interval": wilson(sum(hits), len(hits))}


def of_arm(scores: Scores, copied: Scores) -> dict[str, Any]:
    proved, rewards = proofs(scores), [score["reward"] for score in scores]
    beyond = [hit for hit, easy in zip(proved, proofs(copied), strict=True) if not easy]
    return {
        "proved": share(proved),
        "proved_beyond_copy": share(beyond),
        "mean_reward": {"value": round(fmean(rewards), 4), "interval": bootstrap(rewards)},
        "statuses": dict(sorted(Counter(score["status"] for score in scores).items())),
    }


def of_pairs(arms: dict[str, Scores]) -> list[dict[str, Any]]:
    """Each arm against each one before it, on the same programs."""
    pairs = []
    for other, arm in combinations(arms, 2):
        gains = [a - b for a, b in zip(proofs(arms[arm]), proofs(arms[other]), strict=True)]
        wins, losses = gains.count(1), gains.count(-1)
        pairs.append(
            {
                "arm": arm,
                "against": other,
                "only_arm": wins,
                "only_other": losses,
                "difference": round(fmean(gains), 4),
                "interval": bootstrap([float(gain) for gain in gains]),
                "p": float(f"{mcnemar(wins, losses):.3g}"),
            }
        )
    return pairs


def tables(results: dict[str, Any]) -> str:
    """The results as two Markdown tables."""

    def percent(figure: dict[str, Any]) -> str:
        low, high = figure["interval"]
        part = figure["count"] / max(figure["of"], 1)
        return f"{figure['count']} of {figure['of']}: {part:.1%} ({low:.1%} to {high:.1%})"

    lines = [
        "| Arm | Rows | Rows seen | Proved | Where the copy fails | Mean reward |",
        "|---|---:|---:|---|---|---|",
    ]
    for name, arm in results["arms"].items():
        training, reward = arm.get("training", {}), arm["mean_reward"]
        cells = [name, training.get("rows", ""), training.get("rows_seen", "")]
        cells += [percent(arm["proved"]), percent(arm["proved_beyond_copy"])]
        cells += ["{:.2f} ({:.2f} to {:.2f})".format(reward["value"], *reward["interval"])]
        lines.append("| " + " | ".join(map(str, cells)) + " |")
    lines += ["", "| Arm | Against | Only it proves | Only the other | Points | p |"]
    lines += ["|---|---|---:|---:|---|---:|"]
    for pair in results["pairs"]:
        points = [100 * it for it in (pair["difference"], *pair["interval"])]
        cells = [pair["arm"], pair["against"], pair["only_arm"], pair["only_other"]]
        cells += ["{:+.1f} ({:+.1f} to {:+.1f})".format(*points), f"{pair['p']:.2g}"]
        lines.append("| " + " | ".join(map(str, cells)) + " |")
    return "\n".join(lines)
