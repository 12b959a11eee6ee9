"""Quick checks on every page. `test_running_*.py` run the blocks."""

import re

import pytest

from tests.support.page_checks import faults_of
from tests.support.pages import DOCS, README, ROOT, name_of

# What a citation of each paper has to hold: an author, the year, and words of the title.
COOLING = ("de Pater", "2021", "multi-component systems of repairables")
ENGINES = ("de Pater", "2022", "Alarm-based predictive maintenance scheduling")
PAPERS = {
    "cooling": [COOLING],
    "engines": [ENGINES],
    "airline": [COOLING, ENGINES],
    "dispatch": [("Feng", "2014", "Optimization Method for Condition Based Maintenance")],
    "lifecycle": [("Hölzel", "2014", "Aircraft Lifecycle Approach for the Cost-Benefit Analysis")],
    "brakes": [("paper", "title", "authors")],  # which are unknown, and the page has to say so
    "fleet": [],
    "decisions": [],
}


@pytest.mark.parametrize("path", [README, *DOCS], ids=name_of)
def test_a_pages_blocks_commands_and_links_are_sound(path):
    faults = faults_of(path)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("path", sorted(ROOT.glob("docs/environments/*.md")), ids=name_of)
def test_an_environment_from_a_paper_cites_it(path):
    paragraphs = [re.sub(r"\s+", " ", each) for each in path.read_text("utf-8").split("\n\n")]
    for citation in PAPERS[path.stem]:
        assert any(all(part in each for part in citation) for each in paragraphs), citation
