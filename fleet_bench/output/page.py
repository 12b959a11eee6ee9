"""The frame of an HTML page. It loads nothing from elsewhere, and holds no script."""

import re
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

from fleet_env.files.storage import write_atomically

STYLE = """
time { white-space: nowrap }
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1e21; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
img { width: 100% }
.wide { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; white-space: pre;
         border-bottom: 1px solid #e2e4e8 }
th:first-child { text-align: left }
tbody th { font-weight: normal }
"""


def write_page(path: Path, title: str, body: Iterable[str], style: str = "") -> None:
    """`title` is text. `body` is HTML, and `style` is added to that of every page."""
    head = (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<link rel="icon" href="data:,">'
        f"<title>{escape(title)}</title><style>{STYLE}{style}</style>"
    )
    write_atomically(path, "\n".join([head, *body, "</html>\n"]))


def table(header: Sequence[str], rows: Iterable[Sequence[str]], css_class: str = "wide") -> str:
    """Cells are text. Each carries its column's title, for a style that stacks them."""
    titles, lines = [*map(escape, header)], []
    for label, *cells in rows:
        pairs = zip(titles[1:], map(_cell, cells), strict=True)
        rest = "".join(f'<td data-title="{title}">{cell}</td>' for title, cell in pairs)
        lines.append(f"<tr><th>{escape(label)}</th>{rest}</tr>")
    top = "".join(f"<th>{title}</th>" for title in titles)
    whole = f"<table><thead><tr>{top}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    return f'<div class="{css_class}">{whole}</div>'


def _cell(text: str) -> str:
    """A date is kept on one line."""
    return re.sub(r"\d{4}-\d\d-\d\d", r"<time>\g<0></time>", escape(text))
