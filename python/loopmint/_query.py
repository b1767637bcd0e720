"""Takes the model's answer out of OpenRLHF's query, which is the prompt and the answer in one."""

import re

# Each family of models has its own, and what follows an answer must not look like more of it.
END_OF_TURN = re.compile(r"<[^<>\s]{1,40}>\s*\Z")
# So many characters of the prompt's end mark the places where it may end.
MARK_CHARS = 12


def answer_in(query: str, prompt: str) -> str:
    """What follows the prompt. Its instructions and examples must not be read as the answer.

    The query was decoded from tokens, so its spaces may differ, and a long prompt lost its start.
    """
    return END_OF_TURN.sub("", query[_end_of(prompt, query) :])


def _end_of(prompt: str, query: str) -> int:
    if query.startswith(prompt):
        return len(prompt)
    places = [at for at, character in enumerate(query) if not character.isspace()]
    whole, wanted = "".join(query.split()), "".join(prompt.split())
    mark = wanted[-MARK_CHARS:]
    ends, start = [], whole.find(mark)
    while mark and start >= 0:
        ends.append(start + len(mark))
        start = whole.find(mark, start + 1)
    if not ends:
        raise ValueError(f"the query does not hold the end of its prompt, {prompt[-40:]!r}")

    def overlap(end: int) -> int:
        most = min(end, len(wanted))
        return next((at for at in range(most) if whole[end - 1 - at] != wanted[-1 - at]), most)

    return places[max(ends, key=overlap) - 1] + 1
