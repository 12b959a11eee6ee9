"""The README and the pages under docs/, read as blocks, inline code, links and anchors."""

import re
from collections import Counter
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
CONTRIBUTING = ROOT / "docs/contributing.md"  # whose blocks need a changed copy of the source
DOCS = sorted((ROOT / "docs").rglob("*.md"))
MARK = re.compile(r"<!-- not run: \S.* -->")


class Block(NamedTuple):
    line: int  # of its opening fence
    language: str
    code: str
    is_marked: bool  # as not run


class Page(NamedTuple):
    path: Path
    blocks: list[Block]
    inline_code: list[tuple[int, str]]
    links: list[tuple[int, str]]
    anchors: set[str]


def name_of(path):
    return path.relative_to(ROOT).as_posix()


@cache
def read_page(path):
    page, headings = Page(path, [], [], [], set()), Counter()
    tokens = MarkdownIt("commonmark").enable("table").parse(path.read_text("utf-8"))
    line = 0
    for before, token in zip([None, *tokens], tokens, strict=False):
        line = token.map[0] + 1 if token.map else line
        if token.type in ("fence", "code_block"):
            is_marked = bool(before and MARK.fullmatch(before.content.strip()))
            page.blocks.append(Block(line, token.info.strip(), token.content, is_marked))
        for child in token.children or []:
            if child.type == "code_inline":
                page.inline_code.append((line, child.content))
            if target := child.attrs.get("href") or child.attrs.get("src"):
                page.links.append((line, target))
        if before and before.type == "heading_open":
            title = "".join(child.content for child in token.children)
            anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")  # as GitHub does
            page.anchors.add(f"{anchor}-{headings[anchor]}" if headings[anchor] else anchor)
            headings[anchor] += 1
    return page
