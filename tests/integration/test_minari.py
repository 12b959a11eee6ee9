import numpy as np
import pytest

from tests.support.views import each_view, episode, make

pytestmark = pytest.mark.long
minari = pytest.importorskip("minari")
pytest.importorskip("jax", reason="Minari's DataCollector needs minari[create]")


@each_view
@pytest.mark.filterwarnings("ignore:`.*` is set to None")
def test_the_data_collector_records_the_infos(view, tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    env = make(view, info_keys=["action_mask", "cost", "metrics"])
    collector = minari.DataCollector(env, record_infos=True)
    steps = episode(collector)
    dataset = collector.create_dataset("own/random-v0")
    infos = dataset[0].infos
    assert len(infos["action_mask"]) == len(steps)
    np.testing.assert_allclose(infos["cost"].cumsum(), infos["metrics"]["cost"])
    np.testing.assert_equal(episode(dataset.recover_environment()), steps)
