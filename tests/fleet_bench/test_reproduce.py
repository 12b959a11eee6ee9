import pytest


def by_name(figures):
    return {each["figure"]: each for each in figures}


def test_figures_are_the_benchmarks_on_the_same_episodes(cli):
    figures = by_name(cli("reproduce brakes --episodes 3 --workers 1 --json")["brakes"])
    agents = cli("benchmark brakes --agents preventive,milp --episodes 3 --workers 1 --json")[
        "agents"
    ]
    preventive, milp = (each["metrics"]["cost"]["mean"] for each in agents.values())
    cost = figures["milp: cost a brake-year"]
    assert (cost["published"], cost["calibrated"]) == (0.858, True)
    assert cost["ours"]["mean"] == pytest.approx(milp / 800)
    assert figures["milp: saving on preventive, %"]["ours"]["mean"] == pytest.approx(
        100 - 100 * milp / preventive
    )


def test_without_nasas_data_only_the_test_rmse_is_missing(cli, monkeypatch):
    monkeypatch.delenv("CMAPSS_DIR", raising=False)
    table = cli("reproduce engines --episodes 2 --workers 1")
    assert table.count("needs --cmapss") == 4
    assert "alarm, perfect forecasts: failures" in table


def test_dispatch_is_set_beside_the_printed_cost(cli):
    cost = by_name(cli("reproduce dispatch --episodes 3 --json")["dispatch"])["milp: cost"]
    assert (cost["published"], cost["ours"]["mean"]) == (14_439.3, 14_151.2)


def test_an_unknown_scenario_is_named(cli):
    assert "did you mean 'brakes'" in cli("reproduce breaks", fails=True)
