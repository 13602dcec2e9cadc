import json
import math
import pickle
from pathlib import Path

import pytest
from experiments import COSTS, METHODS, PILOT, serve
from samples import close

from agerep import AgerepWarning, InputError, Lifetimes, adaptive

EACH_METHOD = pytest.mark.parametrize("method", METHODS)


FIXTURES = Path(__file__).parent / "format_1"


@EACH_METHOD
def test_a_loaded_procedure_goes_on_exactly(rng, tmp_path, method):
    procedure = adaptive.start(COSTS, Lifetimes([*PILOT, 2], failed=[1] * 5 + [0]), method=method)
    serve(procedure, rng.weibull(2, 271))
    procedure.next_age()
    procedure.save(tmp_path / "state.json")
    twins, lives = (
        [adaptive.load(tmp_path / "state.json"), pickle.loads(pickle.dumps(procedure))],
        rng.weibull(2, 60),
    )
    limits = serve(procedure, lives).tolist()
    assert [serve(twin, lives).tolist() for twin in twins] == [limits, limits]
    assert [path.name for path in tmp_path.iterdir()] == ["state.json"]


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"format": "1"},
        {"pilot": []},
        {"results": [{"age": -1}]},
        {"key": -1},
        {"method": 3},
        {"failure": None},
        {"pending": [[]]},
        None,
    ],
)
def test_a_damaged_state(tmp_path, change):
    adaptive.start(COSTS, PILOT).save(path := tmp_path / "state.json")
    path.write_text(
        json.dumps(json.loads(path.read_text()) | change | {"checksum": None})
        if change
        else path.read_text()[:99]
    )
    with pytest.raises(InputError, match="state.json (is damaged|has format 2)"):
        adaptive.load(path)


@EACH_METHOD
def test_format_1_opens_whole_and_goes_on_as_it_did(tmp_path, method):
    procedure = adaptive.load(path := FIXTURES / f"{method}.json")
    assert (procedure.method, procedure.recorded, len(procedure.pending)) == (method, 7, 2)
    procedure.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())
    later = json.loads((FIXTURES / "later.json").read_text())
    limits = [math.inf if limit is None else limit for limit in later[method]]
    # The last digits of exp and log differ between machines.
    assert serve(procedure, later["lives"]).tolist() == close(limits, 1e-9)


def test_a_changed_digit_is_noticed_and_a_correction_is_allowed(tmp_path):
    path, text = tmp_path / "state.json", (FIXTURES / "aras-whitaker.json").read_text()
    path.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", "\r\n  ").encode())
    before = adaptive.load(path).estimate
    path.write_text(changed := text.replace('"failure": 5.0', '"failure": 1.5'))
    with pytest.raises(InputError, match="do not match its checksum"):
        adaptive.load(path)
    path.write_text(changed.replace('"checksum"', '"checksun"'))
    with pytest.raises(InputError, match="do not match its checksum"):
        adaptive.load(path)
    path.write_text(json.dumps(json.loads(changed) | {"checksum": None}))
    with pytest.warns(AgerepWarning, match="has no checksum"):
        assert adaptive.load(path).estimate > before


@pytest.mark.parametrize("path", [None, 3, "", "a\0b"])
def test_what_is_no_path(path):
    for call in (adaptive.load, adaptive.start(COSTS, PILOT, method="bather").save):
        with pytest.raises(InputError, match="it must be a path"):
            call(path)
