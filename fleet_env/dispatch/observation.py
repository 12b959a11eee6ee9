"""The dispatch observation: each module's RUL forecast, and its risk on the next mission."""

import numpy as np

from fleet_env.dispatch.risk import hazard_of, module_risk
from fleet_env.dispatch.scenario import DispatchScenario
from fleet_env.layout import BaseLayout, Reading, field, unsquash


def _risk(stored: np.ndarray, decades: float) -> np.ndarray:
    return 10 ** (decades * (stored.astype(float) - 1))


class DispatchObservation(Reading):
    """The fleet before a mission. Every array is (aircraft, module)."""

    rul_mean = field("rul_mean", unsquash, "Hours of life left, as forecast.")
    rul_variance = field("rul_variance", unsquash, "The forecast's variance.")
    risk = field("risk", _risk, "P(failing on the next mission), but at least 1e-20.")


class DispatchLayout(BaseLayout[DispatchObservation]):
    def __init__(self, scenario: DispatchScenario) -> None:
        self._scenario, modules = scenario, scenario.modules
        shape, life = (scenario.aircraft, scenario.components), modules.new_life[1]
        spread = max(1, life * modules.variance_per_hour)
        fields = {"rul_mean": life, "rul_variance": spread, "risk": 20}
        super().__init__(
            DispatchObservation, {name: (shape, scale) for name, scale in fields.items()}
        )

    def write(self, mean: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """A batch of observations."""
        out = np.empty((len(mean), self.size), np.float32)
        for name, values in (("rul_mean", mean), ("rul_variance", variance)):
            self.view(out, name)[...] = np.minimum(
                values / (values + self.fields[name].scale), 1 - 1e-7
            )
        decades = self.fields["risk"].scale
        risk = np.maximum(module_risk(self._scenario, mean, variance), 10.0**-decades)
        self.view(out, "risk")[...] = np.maximum(1 + np.log10(risk) / decades, 0)
        return out

    def hazards(self, observations: np.ndarray) -> np.ndarray:
        """Each module's hazard. The simulator uses these too, so both judge a plan alike."""
        seen = self.read(observations)
        return hazard_of(module_risk(self._scenario, seen.rul_mean, seen.rul_variance))
