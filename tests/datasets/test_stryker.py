import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pytest

import reliability_utils as ru
from reliability_utils.datasets import stryker

MADE_UP = b"TestPhase,VehicleVariant,MilesBeforeSystemAbort,ExactFailure\nDT,MC,11,1\nOT,RV,22,0\n"


@pytest.mark.parametrize("seed", range(5))
def test_the_stand_in_matches_table_1_and_has_nine_shared_aborts(seed):
    records = ru.datasets.simulated_stryker_records(seed)
    cells = records.assign(aborts=records.failed, censored=~records.failed)
    totals = cells.groupby(["phase", "variant"], as_index=False)[["miles", "aborts", "censored"]]
    pd.testing.assert_frame_equal(totals.sum(), ru.datasets.stryker_totals())
    zeros, before = records[records.miles == 0], records[records.miles.shift(-1) == 0]
    assert len(zeros) == 9
    assert (before.failed & (before.miles > 0)).all()
    assert (
        zeros.drop(columns="miles").values.tolist() == before.drop(columns="miles").values.tolist()
    )
    assert set(records.source) == {"simulated"}


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serve a made-up file on loopback, in place of the real one."""
    (tmp_path / "served.csv").write_bytes(MADE_UP)
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(stryker, "_URL", f"http://127.0.0.1:{server.server_port}/served.csv")
    monkeypatch.setattr(stryker, "_SHA256", hashlib.sha256(MADE_UP).hexdigest())
    monkeypatch.setenv("RELIABILITY_UTILS_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    stop(server)


def stop(server):
    server.shutdown()
    server.server_close()


def test_a_download_is_asked_for_and_then_cached(server, tmp_path):
    with pytest.raises(ru.DataError, match="make records"):
        ru.datasets.stryker_records()
    fetched = ru.datasets.stryker_records(download=True)
    assert fetched.iloc[0].tolist() == ["DT", "MCV", 11, True, "original"]
    stop(server)
    for options in ({}, {"download": True}, {"path": tmp_path / "cache"}):
        pd.testing.assert_frame_equal(ru.datasets.stryker_records(**options), fetched)


def test_a_wrong_checksum_is_refused_and_nothing_is_kept(server, tmp_path):
    (tmp_path / "served.csv").write_bytes(MADE_UP + b"OT,RV,1,1\n")
    for options in ({"download": True}, {"path": tmp_path / "served.csv"}):
        with pytest.raises(ru.DataError, match="checksum"):
            ru.datasets.stryker_records(**options)
    assert not list((tmp_path / "cache").iterdir())


def test_no_network_is_a_clear_error(server):
    stop(server)
    with pytest.raises(ru.DataError, match="Could not download"):
        ru.datasets.stryker_records(download=True)
