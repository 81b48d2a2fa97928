import numpy as np
import pytest

from motorlib import Open, Ring, max_power
from motorlib.stored.maxima_store import MaximaStore, Request


@pytest.fixture
def requests(kinesin):
    return [Request(kinesin, Ring(), 20, "pair"), Request(kinesin, Open(), 20, "mean-field", 10)]


def test_maxima_are_solved_once_and_read_back(kinesin, requests, tmp_path, capsys):
    store = MaximaStore(tmp_path / "new.csv")
    assert np.isnan(store.get(requests)).all()
    store.forecast(requests)
    assert "2 maxima are not stored" in capsys.readouterr().err
    store.fill(requests)

    again = MaximaStore(tmp_path / "other.csv", tmp_path / "new.csv")
    again.forecast(requests)
    again.fill(requests)
    assert not capsys.readouterr().err and not (tmp_path / "other.csv").exists()
    best = max_power(kinesin, Open(), dmu=20, sites=10)
    assert again.get(requests, "force")[1] == pytest.approx(best.force, rel=1e-4)
    assert again.verify(requests, 1) == 2


def test_any_other_input_is_another_maximum(kinesin, requests, tmp_path):
    store, request = MaximaStore(tmp_path / "new.csv"), requests[1]
    store.fill([request])
    changes = {"motor": kinesin.with_parameters(chi1=0.2), "track": Open(phi=0.1), "dmu": 21}
    changes |= {"closure": "pair", "sites": 11}
    others = [request._replace(**{name: value}) for name, value in changes.items()]
    assert store.missing([request, *others]) == others


def test_a_wrong_or_foreign_file_is_noticed(requests, tmp_path):
    path = tmp_path / "new.csv"
    MaximaStore(path).fill(requests[:1])
    path.write_text(path.read_text().rsplit(",", 1)[0] + ",0.9\n")
    with pytest.raises(ValueError, match="does not recompute"):
        MaximaStore(path).verify(requests, 1)
    path.write_text("my,own\n1,2\n")
    with pytest.raises(ValueError, match="not a file of maxima"):
        MaximaStore(path)
