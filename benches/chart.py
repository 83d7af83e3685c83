"""Draws the comparison with the peers as an SVG chart: one line for each benchmark, on a logarithmic axis."""
import math
from typing import NamedTuple, Optional


class Row(NamedTuple):
    """How many times as fast ozflow is as each peer."""

    name: str
    mozart: float
    erlang: Optional[float]
    go: Optional[float]
    chez: Optional[float]


# Each peer's title, colour, and marker as a path around its point. The shapes tell them apart without colour.
PEERS: list[tuple[str, str, str]] = [
    ("Mozart 1.4 (estimate)", "#2f6fd0", "m-5.5 0a5.5 5.5 0 1 0 11 0a5.5 5.5 0 1 0-11 0"),
    ("Erlang", "#d9662b", "m-4.5-4.5h9v9h-9z"),
    ("Go", "#1f9e78", "m0-6.5l6.5 6.5-6.5 6.5-6.5-6.5z"),
    ("Chez Scheme", "#a85cc9", "m0-6.5l6.5 11.5h-13z"),
]
WIDTH: int = 720
LEFT: int = 90
TOP: int = 64
LINE: int = 24
STYLE: str = (
    "text{font:13px system-ui,sans-serif;fill:#333}line{stroke:#e2e2e2}.even{stroke:#555}rect{fill:#fff}"
    "@media(prefers-color-scheme:dark){text{fill:#ddd}line{stroke:#383838}.even{stroke:#bbb}rect{fill:#16181c}}"
)


def svg(rows: list[Row]) -> str:
    powers = [math.log2(ratio) for row in rows for ratio in row[1:] if ratio] + [0.0]
    low, high = math.floor(min(powers)), math.ceil(max(powers))
    bottom = TOP + LINE * len(rows)

    def x(power: float) -> float:
        return round(LEFT + (power - low) / max(high - low, 1) * (WIDTH - LEFT - 24), 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {bottom + 30}" width="{WIDTH}" role="img">',
        f'<style>{STYLE}</style><rect width="100%" height="100%"/>',
        f'<text x="{LEFT}" y="22" style="font-weight:600">How many times as fast ozflow is (right of 1× it wins)</text>',
    ]
    for offset, (title, colour, marker) in zip((6, 176, 256, 312), PEERS):
        parts.append(f'<path d="M{LEFT + offset} 44{marker}" fill="{colour}"/><text x="{LEFT + offset + 12}" y="48">{title}</text>')
    for power in range(low, high + 1):
        label, kind = f"{2 ** power}×" if power >= 0 else f"1/{2 ** -power}×", "" if power else ' class="even"'
        parts.append(f'<line{kind} x1="{x(power)}" x2="{x(power)}" y1="{TOP}" y2="{bottom}"/>')
        parts.append(f'<text x="{x(power)}" y="{bottom + 18}" text-anchor="middle">{label}</text>')
    for index, row in enumerate(rows):
        y = TOP + LINE * index + LINE // 2
        parts.append(f'<line x1="{LEFT}" x2="{x(high)}" y1="{y}" y2="{y}"/>')
        parts.append(f'<text x="{LEFT - 12}" y="{y + 4}" text-anchor="end">{row.name}</text>')
        for ratio, (_, colour, marker) in zip(row[1:], PEERS):
            if ratio:
                parts.append(f'<path d="M{x(math.log2(ratio))} {y}{marker}" fill="{colour}"/>')
    return "\n".join([*parts, "</svg>\n"])
