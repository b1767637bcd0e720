"""Trains an adapter on a fixed number of tokens in each update, and has a model answer.

TRL's trainer counts rows. Raw labels are several times as long as curated ones, so an equal number
of rows would not be an equal amount of training.
"""

import random
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..rows import Row
from ..tuning import Chat

# Every answer is begun with this, so that an untrained model is not judged by its manners.
OPENING = "After line"
CHECKPOINT_SECONDS = 120


@dataclass(frozen=True)
class Example:
    """A row's tokens, of which the last `answer` are learnt."""

    tokens: list[int]
    answer: int


def example(chat: Chat, row: Row) -> Example:
    start = len(chat.encode(row["prompt"]))
    tokens = chat.encode(row["prompt"] + row["completion"])
    stop = max(at for at, token in enumerate(tokens) if token in chat.stops)
    return Example(tokens[: stop + 1], stop + 1 - start)


def schedule(examples: list[Example], steps: int, tokens: int, seed: int) -> list[list[Example]]:
    """The rows of each update. After k updates, k * `tokens` have been seen, to within one row."""

    def epochs() -> Iterator[Example]:
        shuffler = random.Random(seed)
        while True:
            yield from shuffler.sample(examples, len(examples))

    stream, seen = epochs(), 0
    updates: list[list[Example]] = []
    for step in range(1, steps + 1):
        updates.append([])
        while seen < step * tokens or not updates[-1]:
            updates[-1].append(next(stream))
            seen += len(updates[-1][-1].tokens)
    return updates


def train(model: Any, updates: list[list[Example]], rate: float, checkpoint: Path) -> list[float]:
    """Trains the model's adapter, from the checkpoint if there is one. Gives each update's loss."""
    import torch
    from transformers import get_linear_schedule_with_warmup

    weights = {name: it for name, it in model.named_parameters() if it.requires_grad}
    optimizer = torch.optim.AdamW(weights.values(), lr=rate, weight_decay=0.0, fused=True)
    rates = get_linear_schedule_with_warmup(optimizer, len(updates) // 20, len(updates))
    losses: list[float] = []
    if checkpoint.exists():
        saved = torch.load(checkpoint, map_location=model.device)
        model.load_state_dict(saved["weights"], strict=False)
        optimizer.load_state_dict(saved["optimizer"])
        rates.load_state_dict(saved["rates"])
        losses = saved["losses"]

    model.train()
    saved_at = time.monotonic()
    for update in updates[len(losses) :]:
        learnt, total = sum(row.answer for row in update), 0.0
        # One row at a time needs no padding, and logits only where there is an answer.
        for row in update:
            tokens = torch.tensor([row.tokens], device=model.device)
            logits = model(tokens[:, :-1], logits_to_keep=row.answer, use_cache=False).logits
            loss = torch.nn.functional.cross_entropy(
                logits[0, -row.answer :].float(), tokens[0, -row.answer :], reduction="sum"
            )
            (loss / learnt).backward()
            total += loss.item() / learnt
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0)
        optimizer.step()
        rates.step()
        optimizer.zero_grad()
        losses.append(total)
        print(f"update {len(losses)}/{len(updates)}: loss {total:.3f}", file=sys.stderr)
        if len(losses) == len(updates) or time.monotonic() - saved_at > CHECKPOINT_SECONDS:
            state = {
                "weights": {name: it.detach() for name, it in weights.items()},
                "optimizer": optimizer.state_dict(),
                "rates": rates.state_dict(),
                "losses": losses,
            }
            torch.save(state, draft := checkpoint.with_suffix(".draft"))
            draft.replace(checkpoint)
            saved_at = time.monotonic()
    return losses


def answer(model: Any, chat: Chat, prompts: list[list[dict[str, str]]], limit: int) -> list[str]:
    """The first line of each greedy answer, of at most `limit` tokens.

    Unlike `generate`, this drops an answer from the batch when it ends. Otherwise one that never
    does would cost as much as a whole batch of them.
    """
    import torch

    opening = [{"role": "assistant", "content": OPENING}]
    rows = [chat.encode(prompt + opening, is_open=True) for prompt in prompts]
    width = max(map(len, rows))
    tokens = torch.tensor([[0] * (width - len(row)) + row for row in rows], device=model.device)
    mask = torch.tensor(
        [[0] * (width - len(row)) + [1] * len(row) for row in rows], device=model.device
    )
    written: list[list[int]] = [[] for _ in rows]
    going, cache = list(range(len(rows))), None
    model.eval()
    with torch.inference_mode():
        for _ in range(min(limit, (chat.context or width + limit) - width)):
            result = model(
                tokens,
                attention_mask=mask,
                position_ids=(mask.cumsum(1) - 1).clamp(min=0)[:, -tokens.shape[1] :],
                cache=cache,
                use_cache=True,
                logits_to_keep=1,
            )
            cache, tokens = result.cache, result.logits[:, -1:].argmax(-1)
            kept = []
            for at, token in enumerate(tokens[:, 0].tolist()):
                if token not in chat.stops:
                    written[going[at]].append(token)
                    if "\n" not in chat.tokenizer.decode([token]):
                        kept.append(at)
            if not kept:
                break
            if len(kept) < len(going):
                cache.batch_select_indices(torch.tensor(kept, device=model.device))
                going, tokens, mask = [going[at] for at in kept], tokens[kept], mask[kept]
            mask = torch.nn.functional.pad(mask, (0, 1), value=1)
    return [OPENING + chat.tokenizer.decode(row).partition("\n")[0] for row in written]
