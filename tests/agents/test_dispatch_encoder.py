import numpy as np
import pytest

from agents.encoders import make_encoder
from agents.encoders.dispatch.features import spent_life
from agents.settings import PpoSettings
from fleet_env import load_scenario
from fleet_env.dispatch.risk import module_risk
from fleet_env.simulator import make_simulator


def small(means, **overrides):
    start = {"mean": means, "variance": [[0.27 * mean for mean in row] for row in means]}
    scenario = load_scenario("dispatch", aircraft=len(means), start=start, **overrides)
    simulator = make_simulator(scenario, 1)
    return scenario, simulator, simulator.reset([np.random.default_rng(0)])


def test_the_dearest_aircraft_chooses_first_from_what_is_safe_and_fits():
    means = [[25, 25, 25, 5], [25, 5, 25, 25], [25, 25, 25, 25]]
    scenario, simulator, seen = small(means, flying=2, stations=1, preparation_minutes=30)
    encoder, offers = make_encoder(scenario, PpoSettings(attention=15)), []

    def renew(rows):
        offers.append((rows.aircraft.item(), np.flatnonzero(rows.masks[0]).tolist()))
        return np.array([1])

    actions = encoder.act(seen, simulator.masks(), renew).reshape(3, 6)
    # Module B takes 25 of the 30 minutes, so aircraft 0 must stand by, and 2 must fly.
    assert offers == [(1, [1, 5])]
    assert actions.tolist() == [[0, 0, 0, 0, 0, 0], [0, 1, 0, 0, 1, 1], [0, 0, 0, 0, 1, 0]]


def test_whatever_is_offered_is_carried_out_given_stations_enough():
    scenario, rng = load_scenario("dispatch", stations=5), np.random.default_rng(0)
    encoder, simulator = make_encoder(scenario, PpoSettings()), make_simulator(scenario, 8)
    seen = simulator.reset([rng] * 8)

    def choose(rows):
        return (rng.random(rows.masks.shape) ** [1, 2, 9, 9, 9, 9] * rows.masks).argmax(axis=1)

    while not simulator.finished:
        seen, _ = simulator.step(encoder.act(seen, simulator.masks(), choose))
    totals = simulator.metrics()
    assert not totals["rejected_actions"].any()
    assert not totals["missions_scrubbed"].any()


def test_a_renewal_is_credited_with_the_hours_that_it_adds():
    scenario, simulator, before = small([[25, 5.5, 25, 25]], flying=1)
    after, _ = simulator.step(np.array([[0, 1, 0, 0, 1, 0]]))
    charged = make_encoder(scenario, PpoSettings()).shaped_costs(simulator, before, after)
    assert charged.item() == pytest.approx(2843 * 5.5 / 27.5)


def test_a_spent_module_is_at_the_risk_limit():
    scenario = load_scenario("dispatch")
    hours = np.array(spent_life(scenario))
    assert module_risk(scenario, hours, 0.27 * hours) == pytest.approx(1e-6)
