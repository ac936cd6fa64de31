"""The pieces of notebook displays. Every text goes through `text`, so a user's stays text."""

import base64
import html
from collections.abc import Iterable, Mapping

from ._errors import inert

MOST_ROWS = 20


def page(*parts: str) -> str:
    # The classes keep MathJax from typesetting what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def text(value: object) -> str:
    return "" if value is None else html.escape(inert(str(value)))


def heading(verdict: str, detail: object = None) -> str:
    return f"<p><strong>{text(verdict)}</strong>{': ' if detail else ''}{text(detail)}</p>"


def source(code: str) -> str:
    lines = "\n".join(text(line) for line in code.expandtabs(4).splitlines())
    return f"<pre>{lines}</pre>"


def picture(svg: str) -> str:
    """As an image, where nothing in it can run or restyle the page."""
    data = base64.b64encode(svg.encode()).decode()
    return f'<img alt="diagram" style="max-width: 100%" src="data:image/svg+xml;base64,{data}">'


def table(rows: Iterable[Mapping[str, object]], total: int | None = None) -> str:
    """Without the columns that are empty. With a `total`, it says how many rows are not shown."""
    shown = list(rows)
    names = [*dict.fromkeys(name for row in shown for name in row)]
    names = [name for name in names if any(row.get(name) not in (None, "") for row in shown)]
    if not names:
        return ""
    head = "".join(f"<th>{text(name)}</th>" for name in names)
    cells = ("".join(f"<td>{text(row.get(name))}</td>" for name in names) for row in shown)
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    more = f"<p>and {total - len(shown):,} more</p>" if total and total > len(shown) else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"
