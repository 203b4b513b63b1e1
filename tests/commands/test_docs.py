"""The manual and the shipped files say what the program does."""
import json
import re

import jsonschema
import pytest
import yaml

from conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SCENARIOS = sorted(ROOT.glob("scenarios/**/*.yaml"))


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def test_the_generated_files_are_current(pucchsim):
    assert pucchsim("schema", "--markdown").stdout == (ROOT / "docs/scenario-keys.md").read_text()
    assert pucchsim("schema").stdout == (ROOT / "docs/scenario.schema.json").read_text()


@pytest.mark.parametrize("file", SCENARIOS, ids=lambda path: path.stem)
def test_every_shipped_scenario_is_valid_without_a_warning(pucchsim, file):
    done = pucchsim("check", file, "--json")
    assert done.stderr == ""
    schema = json.loads((ROOT / "docs/scenario.schema.json").read_text())
    jsonschema.validate(yaml.safe_load(file.read_text()), schema)
    jsonschema.validate(json.loads(done.stdout), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({**json.loads(done.stdout), "chanel": {}}, schema)


def test_the_citation_is_of_this_release(pucchsim):
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == pucchsim("--version").stdout.split()[1]


def test_the_examples_of_the_docs_work(pucchsim, monkeypatch):
    for block in blocks(ROOT / "docs/scenarios.md", "yaml"):
        pucchsim("check", pucchsim.write("example.yaml", block))
    pucchsim("run", ROOT / "scenarios/quickstart.yaml", "--no-plot", "--set", "stop.trials=100",
             "--set", "receiver.dtx_to_ack=0.2")
    monkeypatch.chdir(pucchsim.folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    exec(blocks(ROOT / "docs/results.md", "python")[0], names)
    assert names["ber"].shape == (9, 3)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
