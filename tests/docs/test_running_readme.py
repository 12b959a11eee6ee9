import pytest

from tests.support.page_runner import run_page
from tests.support.pages import README


@pytest.mark.long
def test_the_readme_runs_and_its_example_learns(tmp_path):
    result = run_page(README, tmp_path)["result"]
    costs = result.to_dataframe()["cost"]
    assert result["scenario"]["split"] == "test"
    assert costs["mine"] < 0.8 * costs["preventive"]
