"""The manual's links lead somewhere, and the README leads to every page."""

import re

from package.programs import SOURCE
from pages import PAGES, prose, tables


def targets(text):
    return re.findall(r"\]\(([^)]+)\)", re.sub(r"`[^`]+`", "", text))


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)}


def resolves(page, target):
    path, _, anchor = target.partition("#")
    file = page.parent / path if path else page
    return file.exists() and (not anchor or anchor in anchors(file))


def test_every_relative_link_and_anchor_resolves():
    links = [(page, target) for page in PAGES for target in targets(prose(page))
             if "://" not in target]
    assert (SOURCE / "docs/guide.md", "#5-check-the-signs") in links
    assert not [f"{page.name}: {target}" for page, target in links if not resolves(page, target)]


def test_the_readme_lists_every_page_once():
    [table] = tables("README.md", "Manual")
    assert sorted(SOURCE / target for row in table for target in targets(row[0])) == PAGES[1:]
