import re

import pytest

from . import pages

each_page = pytest.mark.parametrize("page", pages.PAGES, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_what_is_made_from_the_code_is_up_to_date(page):
    assert pages.refreshed(page.read_text()) == page.read_text(), "run: python -m test.pages"


@each_page
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = pages.PAGES[0].read_text()
    assert [page.name for page in pages.PAGES[1:] if f"(docs/{page.name}" not in readme] == []
