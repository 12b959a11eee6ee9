import numpy as np
import pytest

from baselines import make_baseline
from baselines.catalogue import settings_of
from baselines.lookahead.policy import Lookahead, LookaheadSettings
from fleet_env import InputError, LifeBank, Lives, load_scenario
from fleet_env.env import SimulatorEnv
from fleet_env.rollout import play
from tests.support.kinds import as_version_2, fleet_of, random_kinds, weibull_kind
from tests.support.worlds import exact_lives, random_scenario, toy


def one_part(tmp_path, train, test, **overrides):
    path = tmp_path / f"{len(list(tmp_path.iterdir()))}.npz"
    LifeBank(train, test).save(path)
    system = {"required": 1, "replace_on_failure": True}
    plain = toy(tmp_path, [50], components=1, spares="unlimited", system=system, split="test")
    return load_scenario(plain, lives={"path": path}, **overrides)


def counting_down(start, length):
    """A life whose forecasts count down from `start`, whatever its true length."""
    return np.maximum(start - np.arange(length), 0)[:, None].repeat(3, axis=1)


def first_replacement(scenario, days):
    env, policy = SimulatorEnv(scenario), make_baseline("lookahead", scenario, reach_days=30)
    observation, _ = env.reset(seed=0)
    policy.reset([0])
    for day in range(days):
        action = policy.act(observation[None], env.action_masks()[None])[0]
        if action.any():
            return day
        observation = env.step(action)[0]
    return None


def test_it_acts_on_the_train_split_and_is_blind_to_the_true_lives(tmp_path):
    """Every part shows the same countdown from 30. Only the lives behind it differ."""

    def lives(length):
        return Lives.from_forecasts([counting_down(30, length)])

    def day(train, true):
        scenario = one_part(tmp_path, lives(train), lives(true), costs={"failed_extra": 1e5})
        return first_replacement(scenario, min(true, 31))

    assert day(train=20, true=25) == day(train=20, true=90) < 20
    assert day(train=31, true=25) is None, "it would have acted, had it known of the failure"
    assert day(train=31, true=90) == 30


def test_it_groups_two_parts_only_if_the_visit_costs_more_than_the_life_lost(tmp_path):
    """Lives of 40 days at 10,000 are worth 250 a day. The parts start up to 8 days apart."""

    def visits(own_slot, samples):
        system = {"required": 2, "replace_on_failure": True, "initial_age": [0, 8]}
        costs = {"own_slot": own_slot, "failed_extra": 1e5}
        scenario = toy(
            tmp_path, [40], components=2, spares="unlimited", days=45, system=system, costs=costs
        )
        return play(
            make_baseline("lookahead", scenario, samples=samples, days=20), scenario, range(10)
        )["visits"]

    assert visits(0, samples=0).max() == 2
    assert (visits(0, samples=2) == visits(0, samples=0)).all()
    assert (visits(5000, samples=2) == 1).all()


def test_perfect_forecasts_are_used_to_the_last_day(tmp_path):
    wrong = Lives.from_forecasts([counting_down(5, 20)])
    scenario = one_part(tmp_path, wrong, exact_lives([25]), forecast="perfect")
    assert first_replacement(scenario, 30) == 24


@pytest.mark.parametrize("seed", range(12))
def test_it_does_not_depend_on_its_batch(short_lives, seed):
    scenario = random_scenario(seed, short_lives, agents={"lookahead": {"samples": 3, "days": 15}})
    together, alone = (
        play(make_baseline("lookahead", scenario), scenario, seeds)["cost"]
        for seeds in ([0, 1], [1])
    )
    assert together[1] == alone[0]


def test_it_improves_on_its_rule():
    scenario = load_scenario("brakes", aircraft=3, days=1500)
    rule, improved = (
        play(make_baseline("lookahead", scenario, samples=samples), scenario, range(3))["cost"]
        for samples in (0, 8)
    )
    assert (improved < rule).all()


def lookahead(scenario, episodes, **settings):
    return play(make_baseline("lookahead", scenario, **settings), scenario, range(episodes))


def best_age_replacement(shape, scale, planned, failed):
    """The least cost a day, by renewal theory."""
    surviving = np.exp(-((np.arange(5 * scale) / scale) ** shape))
    return ((failed - (failed - planned) * surviving[1:]) / surviving[:-1].cumsum()).min()


@pytest.mark.parametrize(
    ("shape", "scale", "planned", "failed", "usage"),
    [(2, 12, 10, 50, None), (2.5, 1000, 1, 5, None), (3, 60, 1, 20, [0.5, 2] * 30)],
)
def test_it_is_near_the_best_age_replacement(shape, scale, planned, failed, usage):
    kind = weibull_kind(
        shape,
        scale,
        costs={"replacement": planned, "failed_extra": failed - planned},
        initial_age=[0, scale // 2] if usage is None else [0, 0],
        usage=usage,
    )
    scenario = fleet_of(
        {"pump": kind}, aircraft=len(usage or range(20)), days=min(40 * scale, 4000)
    )
    settings = {"samples": 0} if usage else {}  # rollouts on that many aircraft take seconds
    cost = lookahead(scenario, 8, **settings)["cost"].mean() / scenario.days / scenario.aircraft
    rates = usage or [1]
    best = np.mean([best_age_replacement(shape, int(scale / r), planned, failed) for r in rates])
    assert cost == pytest.approx(best, rel=0.05)


def test_it_never_replaces_a_part_that_does_not_age():
    totals = lookahead(fleet_of({"fuse": weibull_kind(1, 30)}, days=300), 4)
    assert totals["failures"].all()
    assert not totals["replacements_unfailed"].any()


def test_two_kinds_share_a_visit_only_if_it_costs_more_than_the_life_lost():
    """Lives of 40 and 46 days at 10. Alone, 400 days take 10 and 8 visits, never on one day."""
    parts = {"pump": weibull_kind(1000, 39.5), "fan": weibull_kind(1000, 45.5)}
    free, dear = (
        lookahead(fleet_of(parts, days=400, costs={"own_slot": x, "unscheduled_visit": x}), 1)
        for x in (0, 20)
    )
    assert (free["visits"], free["replacements"], free["failures"]) == (18, 18, 0)
    assert (dear["visits"], dear["replacements"], dear["failures"]) == (10, 20, 0)


def test_it_replaces_on_the_last_day_of_a_life_limit_at_each_rate():
    """A limit of 24 is 24 days at the rate of 1 and 8 at the rate of 3."""
    kind = weibull_kind(50, 300, life_limit=24, usage=[1, 3])
    totals = lookahead(fleet_of({"disc": kind}, aircraft=2, days=97), 1)
    assert (totals["replacements"], totals["failures"], totals["wasted_life"]) == (4 + 12, 0, 0)


@pytest.mark.parametrize(("generic_slot", "visits"), [(15, 4), (45, 0)])
def test_it_takes_the_generic_slot_only_if_that_is_cheaper_than_a_failure(generic_slot, visits):
    """Lives of 20 days, a failure that costs 40 more, and no own slot in reach."""
    slots, costs = {"min_gap": 900, "mean_gap": 900}, {"generic_slot": generic_slot}
    scenario = fleet_of({"pump": weibull_kind(1000, 19.5)}, days=90, slots=slots, costs=costs)
    totals = lookahead(scenario, 1)
    assert (totals["generic_visits"], totals["failures"]) == (visits, 4 - visits)


@pytest.mark.parametrize(("age", "replaced"), [(5, False), (500, True)])
def test_a_part_older_than_any_life_is_about_to_fail(tmp_path, age, replaced):
    """It shows no wear, as the recorded lives do until their last ten days."""
    lives = Lives.from_forecasts([counting_down(9, 10)] * 2, [60, 80])
    scenario = one_part(tmp_path, lives, lives)
    policy, env = make_baseline("lookahead", scenario, search="costed"), SimulatorEnv(scenario)
    observation, _ = env.reset(seed=0)
    env.layout.view(observation, "age")[:] = age / (age + 365)
    policy.reset([0])
    assert policy.act(observation[None], env.action_masks()[None]).any() == replaced


def test_caution_spares_its_own_kind_failures():
    scenario = fleet_of({"pump": weibull_kind(2, 30), "fan": weibull_kind(2, 30)}, days=1000)
    usual, cautious = lookahead(scenario, 2), lookahead(scenario, 2, caution={"fan": 8})
    assert cautious["fan.failures"].sum() < 0.6 * usual["fan.failures"].sum()
    assert cautious["pump.failures"].sum() == usual["pump.failures"].sum()


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"caution": {"pumps": 2}}, "no kind of part 'pumps'"), ({"search": "plain"}, "one kind")],
)
def test_it_refuses_settings_that_cannot_apply(settings, message):
    with pytest.raises(InputError, match=message):
        make_baseline("lookahead", random_kinds(0), **settings)


def test_on_any_mix_of_kinds_no_action_is_rejected_and_rollouts_beat_the_rule():
    ratios = []
    for scenario in map(random_kinds, range(20)):
        rule, improved = (lookahead(scenario, 2, samples=samples) for samples in (0, 8))
        assert not (rule["rejected_actions"] + improved["rejected_actions"]).any()
        ratios.append(improved["cost"].sum() / rule["cost"].sum())
    assert np.mean(ratios) < 0.97


@pytest.mark.parametrize("seed", range(4))
def test_with_several_kinds_it_does_not_depend_on_its_batch(seed):
    scenario = random_kinds(seed)
    alone = play(make_baseline("lookahead", scenario), scenario, [1])
    assert lookahead(scenario, 2)["cost"][1] == alone["cost"][0]


@pytest.mark.parametrize("search", ["plain", "costed"])
def test_one_kind_costs_the_same_in_both_versions(short_lives, search):
    first = random_scenario(3, short_lives)
    settings = LookaheadSettings(samples=4, days=15, caution=2.0, search=search)
    costs = [
        play(Lookahead(scenario, settings), scenario, range(2))["cost"].tolist()
        for scenario in (first, as_version_2(first))
    ]
    assert costs[0] == costs[1]


def test_the_released_settings_dump_as_they_did():
    dump = settings_of("lookahead", load_scenario("engines")).model_dump_json()
    assert dump == '{"samples":64,"days":45,"caution":1.55,"reach_days":10}'
