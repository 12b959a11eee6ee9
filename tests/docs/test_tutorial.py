"""The tutorial, run in a Jupyter kernel as a reader would run it."""

import json

import pytest

from tests.support.pages import ROOT

TUTORIAL = ROOT / "docs/tutorial.ipynb"
REPORT = "import json; print(json.dumps([list(curve.values()), table.cost.to_dict()]))"


def test_it_is_stored_with_its_pictures_and_without_warnings():
    cells = json.loads(TUTORIAL.read_text("utf-8"))["cells"]
    outputs = [each for cell in cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each.get("data", {}) for each in outputs) == 2
    assert not [x for x in outputs if x["output_type"] == "error" or x.get("name") == "stderr"]


@pytest.mark.long
def test_it_runs_and_the_learner_learns(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(TUTORIAL, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(REPORT))
    nbclient.execute(notebook, cwd=tmp_path)
    curve, costs = json.loads(notebook.cells[-1].outputs[0].text)
    assert curve[0] > 10 * curve[-1]
    assert max(costs["PPO"], costs["milp"]) < costs["my rule"] < 3e6  # running to failure
