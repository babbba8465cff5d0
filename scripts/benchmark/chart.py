"""Draws an SVG bar chart of run times, each over that of the same algorithm in C."""

from html import escape
from pathlib import PurePath

LEFT, UNIT, ROW, TOP, WIDTH = 130, 100, 17, 66, 740
LONGEST_RATIO = 5.2
DIALECTS = {
    ".sful": ("SFUL", "#0b6bcb"),
    ".bflx": ("BFLX", "#d9a441"),
    ".bfpp": ("BFPP", "#4f9d69"),
    ".bf++": ("Brainfuck++", "#b5649f"),
}


def text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{escape(words)}</text>'


def bar(y: int, name: str, ratio: float) -> list[str]:
    width, colour = max(1.0, UNIT * min(ratio, LONGEST_RATIO)), DIALECTS[PurePath(name).suffix][1]
    return [
        text(LEFT - 8, y + 10, name, 'text-anchor="end" font-size="12"'),
        f'<rect x="{LEFT}" y="{y}" width="{width:.1f}" height="{ROW - 5}" fill="{colour}"/>',
        text(LEFT + width + 4, y + 10, f"{ratio:.2f}" + " (cut off)" * (ratio > LONGEST_RATIO)),
    ]


def draw(groups: dict[str, dict[str, float]]) -> str:
    """Each group maps its programs' file names to their ratios. Whole programs come first."""
    title = "Run time over that of the same algorithm in C (shorter is better)"
    parts = [text(12, 22, title, 'font-size="14" font-weight="bold"')]
    for index, (dialect, colour) in enumerate(DIALECTS.values()):
        parts.append(f'<rect x="{12 + 80 * index}" y="34" width="10" height="10" fill="{colour}"/>')
        parts.append(text(26 + 80 * index, 43, dialect))
    y = TOP
    for group in sorted(groups, key=lambda group: group != "whole programs"):
        parts.append(text(12, y + 14, group.capitalize(), 'font-size="12" font-weight="bold"'))
        y += ROW + 6
        for ending in DIALECTS:
            for name, ratio in sorted(item for item in groups[group].items() if PurePath(item[0]).suffix == ending):
                parts += bar(y, name, ratio)
                y += ROW
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{y + 8}"',
            'font-family="sans-serif" font-size="11">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            f'<path d="M{LEFT + UNIT} {TOP - 6}V{y}" stroke="#555" stroke-dasharray="2 3"/>',
            text(LEFT + UNIT, TOP - 9, "C", 'text-anchor="middle"'),
            *parts,
            "</svg>\n",
        ]
    )
