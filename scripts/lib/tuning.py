"""What the training scripts share: the device, the model, its chat template and the adapter.

The training stack is imported late, so that --help and a faulty corpus answer at once.
"""

import argparse
import importlib.util
import os
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .command import ScriptError, option, positive

if TYPE_CHECKING:
    from transformers import PreTrainedTokenizerBase

# The prompt ends at a token boundary, and the answer ends with the token that stops generation.
PLAIN_TEMPLATE = (
    "{% for message in messages %}"
    "{% if message.role == 'assistant' %}Answer: {{ message.content + eos_token }}"
    "{% else %}{{ message.content + '\\n\\n' }}{% endif %}"
    "{% endfor %}"
    "{% if add_generation_prompt %}Answer:{% endif %}"
)


@dataclass(frozen=True)
class Chat:
    """How a model is spoken to."""

    tokenizer: Any
    # The tokens that end an answer.
    stops: set[int]
    # The most tokens that the model can see, if it says.
    context: int | None
    # Whether the model's own template was replaced by the plain one.
    is_plain: bool

    def encode(self, messages: list[dict[str, str]], *, is_open: bool = False) -> list[int]:
        """The tokens of a conversation. An open one ends within its last message."""
        asks = messages[-1]["role"] != "assistant"
        text = self.tokenizer.apply_chat_template(
            messages, tokenize=False, add_generation_prompt=asks, continue_final_message=is_open
        )
        return list(self.tokenizer.encode(text, add_special_tokens=False, verbose=False))


def parser(description: str) -> argparse.ArgumentParser:
    """The options of every script that trains."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = partial(option, parser)
    parser.add_argument("--out", type=Path, required=True, help="the folder to write")
    add("--rank", 16, positive, "of the LoRA matrices; alpha is twice this")
    add("--seed", 0, int, "for sampling, shuffling and initial weights")
    return parser


def require(*packages: str) -> None:
    """Fails unless these parts of the training stack are installed."""
    if missing := [name for name in packages if not importlib.util.find_spec(name)]:
        raise ScriptError(
            f"cannot import {', '.join(missing)}; in Loopmint's folder, run: pip install '.[train]'"
        )


def ends_its_answers(tokenizer: "PreTrainedTokenizerBase", stops: set[int]) -> bool:
    """Whether the chat template ends an answer with a token at which the model stops.

    A base model often ships its chat sibling's template, whose last token it has never learnt to
    write. LoRA leaves the output layer frozen, and so cannot teach it that.
    """
    if not tokenizer.chat_template:
        return False
    chat = [{"role": "user", "content": "question"}, {"role": "assistant", "content": "ANSWER"}]
    end = str(tokenizer.apply_chat_template(chat, tokenize=False)).rpartition("ANSWER")[2]
    return not stops.isdisjoint(tokenizer.encode(end, add_special_tokens=False))


def describe_device(gpus: list[str]) -> str:
    """Says where training will run, and refuses what would fail once the model is loaded."""
    if not gpus:
        return "the CPU, in float32, since no GPU can be used"
    if len(gpus) > 1 and "LOCAL_RANK" not in os.environ:
        raise ScriptError(
            f"{len(gpus)} GPUs are visible; start this script with `accelerate launch` to use them "
            "all, or choose one with CUDA_VISIBLE_DEVICES=0"
        )
    return ", ".join(gpus)


def visible_gpus() -> list[str]:
    import torch

    count = torch.cuda.device_count() if torch.cuda.is_available() else 0
    return [torch.cuda.get_device_name(number) for number in range(count)]


def why_no_gpu() -> str:
    import torch

    if not (torch.version.cuda or torch.version.hip):
        return "This build of torch has no GPU support"
    if (chosen := os.environ.get("CUDA_VISIBLE_DEVICES")) is not None:
        return f"CUDA_VISIBLE_DEVICES is {chosen!r}"
    return "torch finds no GPU with a driver that is recent enough; see what nvidia-smi says"


def announce_device(name: str, gpus: list[str]) -> None:
    """Says where the model will be trained. One that the CPU cannot hold is not even fetched."""
    print(f"Training on {describe_device(gpus)}", file=sys.stderr)
    if gpus:
        return
    import torch
    from transformers import AutoConfig, AutoModelForCausalLM

    print(why_no_gpu(), file=sys.stderr)
    with torch.device("meta"):
        weights = AutoModelForCausalLM.from_config(
            AutoConfig.from_pretrained(name)
        ).num_parameters()
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if 4 * weights > memory:
        raise ScriptError(
            f"on the CPU, the weights of {name} take {4 * weights / 1e9:.0f} GB, and this machine "
            f"has {memory / 1e9:.0f} GB; use a GPU, or a smaller --model"
        )


def load_chat(name: str) -> Chat:
    """The model's tokenizer, with a template in which it can learn to stop."""
    from transformers import AutoConfig, AutoTokenizer, GenerationConfig

    tokenizer = AutoTokenizer.from_pretrained(name)
    config = AutoConfig.from_pretrained(name).get_text_config()
    try:
        ends = GenerationConfig.from_pretrained(name).eos_token_id
    except OSError:
        ends = getattr(config, "eos_token_id", None)
    named = [tokenizer.eos_token_id, *(ends if isinstance(ends, list) else [ends])]
    stops = {token for token in named if token is not None}
    is_plain = not ends_its_answers(tokenizer, stops)
    if is_plain:
        print("The model gets a plain chat template, which ends as it does", file=sys.stderr)
        tokenizer.chat_template = PLAIN_TEMPLATE
    return Chat(tokenizer, stops, getattr(config, "max_position_embeddings", None), is_plain)


def uses_bf16() -> bool:
    import torch

    return bool(torch.cuda.is_available() and torch.cuda.is_bf16_supported())


def load_model(name: str) -> Any:
    import torch
    from transformers import AutoModelForCausalLM

    model = AutoModelForCausalLM.from_pretrained(
        name, dtype=torch.bfloat16 if uses_bf16() else torch.float32
    )
    # Recent models have no dropout, and in older ones it rules out the fast attention kernels.
    for module in model.modules():
        if isinstance(module, torch.nn.Dropout):
            module.p = 0.0
    return model


def adapter(rank: int) -> Any:
    """LoRA on all linear layers."""
    from peft import LoraConfig

    return LoraConfig(
        task_type="CAUSAL_LM", r=rank, lora_alpha=2 * rank, target_modules="all-linear"
    )
