"""The manual against the product."""

import re

import numpy as np
import pytest
import yaml

import obvious
from running import GARCH
from samples import ROOT, one_window

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text())
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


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
    assert keys <= set(re.findall(r"`(\w+)`", (ROOT / "docs/configuration.md").read_text()))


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
