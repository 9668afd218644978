import re
from pathlib import Path

import pytest

import thzrs as tz

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}
CODE = {name: re.findall(r"```python\n(.*?)```", text, re.DOTALL) for name, text in TEXTS.items()}


@pytest.mark.parametrize("page", [name for name, blocks in CODE.items() if blocks])
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    exec(compile("".join(CODE[page]), page, "exec"), names)
    pyplot.close("all")
    assert names["tz"] is tz


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)\s]+)\)", TEXTS[page]):
        path, _, anchor = target.partition("#")
        found = PAGES[page].parent / path if path else PAGES[page]
        assert found.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", found.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("module", [tz, tz.materials, tz.analysis, tz.imaging, tz.plot, tz.units])
def test_every_public_name_is_in_the_reference(module):
    listed = set(re.findall(r"`(?:thzrs\.)?(\w+)", TEXTS["docs/api.md"]))
    assert set(module.__all__) <= listed
