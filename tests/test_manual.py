import ast
import doctest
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
MODULES = [tz, tz.materials, tz.analysis, tz.imaging, tz.plot]


def docstrings(package):
    """By source, since doctest's finder passes over whatever has a public `__module__`."""
    for file in sorted(package.rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                name = f"{file.relative_to(package).as_posix()}:{getattr(node, 'name', '')}"
                yield name, ast.get_docstring(node) or ""


EXAMPLES = [(name, text) for name, text in docstrings(Path(tz.__file__).parent) if ">>>" in text]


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


@pytest.mark.parametrize(("name", "text"), EXAMPLES, ids=[name for name, _ in EXAMPLES])
def test_a_docstring_s_example_holds_as_it_is_pasted(name, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, name, "", 0)
    )
    assert results.attempted
    assert not results.failed


def offered(module):
    """Its public classes and functions, but for those that the top level offers too."""
    things = {name: getattr(module, name) for name in module.__all__}
    elsewhere = [] if module is tz else [getattr(tz, name) for name in tz.__all__]
    return [name for name, thing in things.items() if callable(thing) and thing not in elsewhere]


@pytest.mark.parametrize("module", [*MODULES, tz.units])
def test_every_public_name_is_on_the_api_s_map(module):
    listed = set(re.findall(r"`(?:\w+\.)?(\w+)`", TEXTS["docs/api.md"]))
    assert set(module.__all__) <= listed


def test_the_reference_has_one_entry_for_each_public_name():
    entries = []
    for page in (ROOT / "docs" / "api").glob("*.rst"):
        for kind, name in re.findall(r"^\.\. (\w+):: ([\w.]+)", page.read_text("utf-8"), re.M):
            if kind.endswith("module"):
                module = name
            else:
                entries.append(f"{module}.{name}")
    public = [f"{module.__name__}.{name}" for module in MODULES for name in offered(module)]
    assert sorted(entries) == sorted(public)


@pytest.mark.parametrize("module", MODULES)
def test_completion_offers_only_public_names(module):
    assert dir(module) == sorted(module.__all__)


def test_the_contents_list_every_page():
    listed = {f"docs/{page}" for page in re.findall(r"\(([\w/]+\.md)\)", TEXTS["docs/index.md"])}
    assert listed == set(PAGES) - {"README.md", "docs/index.md"}
