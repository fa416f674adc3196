"""The manual against the product."""

import doctest
import re

import numpy as np
import pytest
import yaml

import obvious
import tailcast
from running import GARCH
from samples import ROOT, one_window

MANUAL = sorted(ROOT.glob("docs/**/*.md"))
PAGES = [*(ROOT / folder / "README.md" for folder in (".", "benchmarks", "results")), *MANUAL]
SOURCES = ["benchmarks", "profiles", "report", "scripts", "workflow"]
SUFFIXES = {".py", ".smk", ".yaml", ".toml", ".j2", ".js", ".cff", ""}


def prose(page):
    """The page without its blocks of code, in which `#` starts a comment and not a heading."""
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page).lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def exists(target, anchor):
    return target.exists() and (not anchor or anchor in anchors(target))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def path_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", PAGES, ids=path_of)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    broken = [
        (file, anchor)
        for file, anchor in links
        if not exists(page.parent / file if file else page, anchor)
    ]
    assert not broken


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\((docs/[^)#]*)", prose(ROOT / "README.md"))
    assert set(linked) == {path_of(page) for page in MANUAL}


def test_every_benchmark_is_in_the_index():
    index = prose(ROOT / "benchmarks/README.md")
    programs = {file.stem for file in ROOT.glob("benchmarks/*.py")}
    assert programs <= set(re.findall(r"`(\w+)(?:\.py)?`", index))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=path_of)
def test_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_prices = blocks(ROOT / "docs/learn/tour.md", "python")[0]
    exec(write_prices, {})
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {"tailcast": tailcast}, page.name, str(page), 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted and not outcome.failed


def test_pages_named_in_the_source_exist():
    files = [*ROOT.iterdir(), *(file for name in SOURCES for file in (ROOT / name).rglob("*"))]
    named = [
        (file, page, anchor)
        for file in files
        if file.is_file() and file.suffix in SUFFIXES and not file.name.startswith(".")
        for page, anchor in re.findall(
            r"(docs/[\w/-]+\.\w+)#?([\w-]*)", file.read_text(encoding="utf-8", errors="replace")
        )
    ]
    assert named
    assert not [(file, page) for file, page, anchor in named if not exists(ROOT / page, anchor)]


def test_every_rule_is_in_the_graph():
    rules = {
        name
        for file in (ROOT / "workflow/rules").glob("*.smk")
        for name in re.findall(r"^(?:rule|checkpoint) (\w+):", file.read_text(), re.MULTILINE)
    }
    graph = re.findall(r"graph TD(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL)
    assert set(re.findall(r"\w+", graph[0])) == rules


def test_every_config_key_is_described():
    schema = yaml.safe_load((ROOT / "workflow/schemas/config.schema.yaml").read_text())
    keys = {*schema["properties"], *schema["$defs"]["study"]["properties"]} - {"studies"}
    assert keys <= set(
        re.findall(r"`(\w+)`", (ROOT / "docs/reference/configuration.md").read_text())
    )


def test_the_example_of_a_new_model_works():
    page = (ROOT / "docs/architecture.md").read_text()
    example = {"__name__": __name__}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], example)
    returns = obvious.simulate_garch(5000, GARCH, "t", np.random.default_rng(0))
    predictive = example["threshold"](one_window({"return": returns}))
    assert predictive.distribution.nu[0] == pytest.approx(GARCH["nu"], abs=1)
    assert predictive.scale[0] ** 2 == pytest.approx(
        obvious.garch(returns, GARCH, "t")[1], rel=0.25
    )
