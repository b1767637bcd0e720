"""The cactus plot: how many programs each verifier decides within a given time."""

import math
from html import escape

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
LEFT, RIGHT, TOP, BOTTOM = 70, 690, 30, 370
OPENING = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 420" font-family="sans-serif" '
    'font-size="13">'
)


def draw(times: dict[str, list[float]], programs: int) -> str:
    """An SVG picture of each verifier's sorted times, on a logarithmic scale."""
    series = {name: sorted(max(time, 0.001) for time in own) for name, own in times.items()}
    every = [time for own in series.values() for time in own] or [1.0]
    low = math.floor(math.log10(min(every)))
    high = max(math.ceil(math.log10(max(every))), low + 1)

    def x(count: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * count / max(programs, 1), 1)

    def y(seconds: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (math.log10(seconds) - low) / (high - low), 1)

    def text(left: float, top: float, anchor: str, words: str, colour: str = "#333") -> str:
        place = f'x="{left}" y="{top}" text-anchor="{anchor}" fill="{colour}"'
        return f"<text {place}>{escape(words)}</text>"

    parts = ['<rect width="720" height="420" fill="white"/>']
    for power in range(low, high + 1):
        parts.append(f'<path d="M{LEFT} {y(10**power)}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(10**power) + 4, "end", f"{10**power:g} s"))
    for count in sorted({round(programs * fifth / 5) for fifth in range(6)}):
        parts.append(text(x(count), BOTTOM + 18, "middle", str(count)))
    parts.append(text((LEFT + RIGHT) / 2, BOTTOM + 40, "middle", "Programs decided"))
    for index, (name, own) in enumerate(series.items()):
        colour = COLOURS[index % len(COLOURS)]
        steps = " ".join(f"{x(i)},{y(time)} {x(i + 1)},{y(time)}" for i, time in enumerate(own))
        parts.append(f'<polyline points="{steps}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(text(LEFT + 12, TOP + 20 + 18 * index, "start", f"{name}: {len(own)}", colour))
    return "\n".join([OPENING, *parts, "</svg>\n"])
