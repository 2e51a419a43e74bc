"""The manual's links lead somewhere, and its index lists every page."""

import re

from tests.support.scans import ROOT

INDEX = ROOT / "docs" / "README.md"
PAGES = sorted(INDEX.parent.rglob("*.md"))


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_resolves():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in (ROOT / "README.md", *PAGES)
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_the_index_lists_every_page():
    assert {INDEX, *(target for target, _ in links(INDEX))} == set(PAGES)


def test_every_page_that_the_source_names_is_there():
    sources = [file for package in ("ess_core", "ess_app") for file in (ROOT / package).rglob("*.py")]
    named = {name for file in sources for name in re.findall(r"docs/[\w/-]+\.md", file.read_text("utf-8"))}
    assert named and not [name for name in named if not (ROOT / name).exists()]
