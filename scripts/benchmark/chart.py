"""Draws run times as an SVG bar chart, each relative to the program's fastest peer."""

from html import escape

LEFT, UNIT, BAR, GAP, TOP = 120, 150, 12, 14, 62
LONGEST_RATIO = 3.5
COLOURS = ["#0b6bcb", "#9aa5b1", "#d9a441", "#7fb685", "#c98bb9", "#d98c7a"]


def text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {extra}>{escape(words)}</text>'


def draw(ratios: dict[str, dict[str, float]]) -> str:
    """`ratios` maps each program to its contenders' ratios, with bfxc first."""
    names = list(dict.fromkeys(name for row in ratios.values() for name in row))
    colour = dict(zip(names, COLOURS))
    parts = [text(12, 22, "Run time over the fastest peer's (shorter is better)", 'font-size="14" font-weight="bold"')]
    for index, name in enumerate(names):
        parts.append(f'<rect x="{12 + 115 * index}" y="34" width="10" height="10" fill="{colour[name]}"/>')
        parts.append(text(26 + 115 * index, 43, name))
    y = TOP
    for program, row in ratios.items():
        parts.append(text(LEFT - 8, y + BAR * len(row) / 2 + 4, program, 'text-anchor="end" font-size="12"'))
        for name, ratio in row.items():
            width = max(1.0, UNIT * min(ratio, LONGEST_RATIO))
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{width:.1f}" height="{BAR - 2}" fill="{colour[name]}"/>')
            label = f"{ratio:.3f}" if ratio < 0.01 else f"{ratio:.2f}"
            parts.append(text(LEFT + width + 4, y + BAR - 3, label + " (cut off)" * (ratio > LONGEST_RATIO)))
            y += BAR
        y += GAP
    line = f'<path d="M{LEFT + UNIT} {TOP - 6}V{y - GAP + 4}" stroke="#555" stroke-dasharray="2 3"/>'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="740" height="{y}"',
            'font-family="sans-serif" font-size="11">',
            '<rect width="100%" height="100%" fill="#fff"/>',
            line,
            *parts,
            "</svg>\n",
        ]
    )
