import sklearn

from dpm_interp import load
from tests.simulated import bent, fixed_trees


def test_a_model_that_requests_metadata_can_be_saved(tmp_path):
    X, y = bent()
    with sklearn.config_context(enable_metadata_routing=True):
        model = fixed_trees().set_fit_request(sample_weight=True).fit(X, y)
    assert (load(model.save(tmp_path / "model.dpm")).predict(X) == model.predict(X)).all()
