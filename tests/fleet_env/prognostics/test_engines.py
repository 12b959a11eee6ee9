import numpy as np
import pytest
import torch

from fleet_env import InputError, LifeBank, load_bank, load_scenario
from fleet_env.prognostics.engines import pipeline
from fleet_env.prognostics.engines.cmapss import Cmapss, Engine
from fleet_env.prognostics.engines.cnn import RulModel, TimeConvolution
from fleet_env.prognostics.engines.columns import CONDITIONS
from fleet_env.prognostics.engines.features import Normaliser, windows
from fleet_env.prognostics.engines.splits import hold_out
from fleet_env.prognostics.engines.spread import Spread
from tests.support.engines import write_data_set


def engine(conditions, readings):
    return Engine(1, CONDITIONS[conditions], np.repeat(np.array(readings, float)[:, None], 21, 1))


def test_sensors_are_scaled_within_each_operating_condition():
    flown = engine([0, 3, 0, 3, 0], [10, 500, 20, 700, 12.5])
    features = Normaliser.fit([flown])(flown)
    # Eq. 1 gives -1, 1 and -0.5 in condition 0, whose mean is -1/6, and -1 and 1 in condition 3.
    assert features[:, 0] == pytest.approx([-5 / 6, -1, 7 / 6, 1, -1 / 3])
    # The flights so far in condition 3, of 2 at most, scale to -1, 0, 0, 1, 1.
    assert features[:, -1] == pytest.approx([-1, -0.5, 0, 0.5, 1])


def test_an_unseen_operating_condition_is_named():
    with pytest.raises(InputError, match=r"unit 1, cycle 2: .* is the subset right"):
        Normaliser.fit([engine([0, 0], [1, 2])])(engine([0, 4], [1, 2]))


def test_windows_slide_and_a_short_history_is_padded():
    flights = np.arange(4)[:, None]
    assert windows(flights, 3)[..., 0].tolist() == [[0, 1, 2], [1, 2, 3]]
    assert windows(flights, 6)[..., 0].tolist() == [[0, 0, 0, 1, 2, 3]]


@pytest.mark.filterwarnings("ignore:Using padding='same'")
@pytest.mark.parametrize("length", [3, 10])
def test_the_banded_product_is_a_same_padded_convolution(length):
    layer, signal = TimeConvolution(4, 5, length, window=19), torch.randn(2, 4, 19)
    expected = torch.nn.functional.conv1d(signal, layer.weight, layer.bias, padding="same")
    torch.testing.assert_close(layer(signal.flatten(1)), expected.flatten(1))


def test_the_spread_recovers_a_known_error():
    rng = np.random.default_rng(0)
    forecast = rng.uniform(20, 80, 100_000)
    spread = Spread.fit(forecast, forecast + rng.normal(0, forecast / 10))
    assert spread.around(np.array([50.0]))[0] == pytest.approx([50, 41.8, 58.2], abs=0.3)


def test_no_life_is_forecast_by_a_network_that_saw_it(tmp_path, monkeypatch):
    """A stand-in network remembers its engines by their lengths, which all differ."""
    fit, forecast, forecast_lengths = RulModel.fit, RulModel.forecast, []

    def remembering_fit(engines, window, epochs, seed):
        model = fit(engines, window, 1, seed)
        model.normaliser.centre[0, : len(engines)] = [len(each.sensors) for each in engines]
        return model

    def checking_forecast(model, engine):
        assert len(engine.sensors) not in model.normaliser.centre
        forecast_lengths.append(len(engine.sensors))
        return forecast(model, engine)

    monkeypatch.setattr(RulModel, "fit", remembering_fit)
    monkeypatch.setattr(RulModel, "forecast", checking_forecast)
    data = Cmapss(write_data_set(tmp_path / "data"))
    pipeline.train(data, ["FD001"], tmp_path, epochs=1, seed=0, workers=1, on_progress=print)
    bank = LifeBank.load(tmp_path / "bank.npz")
    assert sorted(forecast_lengths) == list(range(60, 116, 4))
    assert sorted([*bank.train.length, *bank.test.length]) == [n - 29 for n in range(60, 116, 4)]


def test_the_shipped_bank_matches_the_papers_engines():
    bank = load_bank(load_scenario("engines"))
    assert (len(bank.train), len(bank.test)) == (609, 100)
    assert np.r_[bank.train.length, bank.test.length].mean() == pytest.approx(204.3, abs=0.05)
    truth = np.concatenate([np.arange(length)[::-1] for length in bank.test.length])
    _, low, high = bank.test.forecasts[truth < 125].T
    assert 0.85 < np.mean((low <= truth[truth < 125]) & (truth[truth < 125] <= high)) < 0.95


@pytest.mark.parametrize(
    ("subset", "published"),
    [("FD001", 12.22), ("FD002", 15.07), ("FD003", 12.72), ("FD004", 18.10)],
)
@pytest.mark.long
def test_the_shipped_models_are_no_more_than_a_cycle_worse_than_the_papers(
    cmapss_dir, subset, published
):
    scores = pipeline.evaluate(
        pipeline.load_model(subset), *Cmapss(cmapss_dir).test(subset), subset
    )
    assert scores["rmse_capped"] < published + 1


def test_the_shipped_lives_are_the_shipped_models_forecasts(cmapss_dir):
    lives = load_bank(load_scenario("engines")).test
    model = pipeline.load_model("FD001")
    for life, each in enumerate(hold_out(Cmapss(cmapss_dir).train("FD001"))[1]):
        np.testing.assert_allclose(lives.forecasts_of(life), model.forecast(each), atol=0.05)
