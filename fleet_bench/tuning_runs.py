"""Start a tuning run in a folder of its own, or pick an earlier one up."""

from pathlib import Path

from baselines.catalogue import recipes
from fleet_bench.runs.folder import folder_to_resume, new_folder, require_same
from fleet_bench.runs.tuning import search_space
from fleet_bench.runs.tuning_file import TUNING_FILE, Search, TuningRecord
from fleet_env import Scenario
from fleet_env.scenarios.loading import scenario_from


def start(
    scenario: Scenario, agent: str | None, sizes: dict[str, int], folder: Path | None
) -> tuple[TuningRecord, Path]:
    agent = agent or _usual_agent(scenario)
    search_space(agent, scenario)
    folder = new_folder(folder, f"{scenario.name}-{agent}")
    values = scenario.model_dump(mode="json")
    record = TuningRecord(agent=agent, scenario=values, search=Search(**sizes), trials=[])
    record.save(folder)
    return record, folder


def resume(
    scenario: Scenario,
    overridden: bool,
    agent: str | None,
    sizes: dict[str, int],
    folder: Path | None,
) -> tuple[TuningRecord, Scenario, Path]:
    """The run in `folder`, or the latest of its kind. Only the number of generations may change."""
    folder = folder_to_resume(
        folder, f"{scenario.name}-{agent or _usual_agent(scenario)}", TUNING_FILE
    )
    record = TuningRecord.load(folder)
    generations = sizes.get("generations", record.search.generations)
    search = record.search.model_copy(update={"generations": generations})
    asked = scenario.model_dump(mode="json") if overridden else {"name": scenario.name}
    began = record.scenario | search.model_dump() | {"agent": record.agent}
    require_same(folder, began, asked | sizes | {"agent": agent})
    return (
        record.model_copy(update={"search": search}),
        scenario_from(record.scenario, str(folder)),
        folder,
    )


def _usual_agent(scenario: Scenario) -> str:
    return "alarm" if "alarm" in recipes(scenario) else "milp"
