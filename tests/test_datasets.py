import functools
import http.server
import socket
import threading

import pytest

from dpm_interp import InputError
from dpm_interp._readers.rdata import read_r_objects
from dpm_interp.datasets import fetch_goodrich, load_diabetes


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """An empty cache, no local copy, and a way to serve a folder on loopback."""
    monkeypatch.delenv("DPM_INTERP_DATA", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start(folder):
        handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
        servers.append(http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=servers[-1].serve_forever, daemon=True).start()
        monkeypatch.setenv("DPM_INTERP_MIRROR", f"http://127.0.0.1:{servers[-1].server_port}")

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_diabetes_is_the_lars_data(shared_data):
    lars = read_r_objects(shared_data / "diabetes.RData")["diabetes"]
    X, y = load_diabetes(log=False)
    assert X.to_numpy() == pytest.approx(lars[[f"x.{name}" for name in X]].to_numpy(), abs=2e-5)
    assert y.tolist() == lars.y.tolist()


def test_goodrich_downloads_once_and_then_comes_from_the_cache(shared_data, serve, tmp_path):
    serve(shared_data)
    X, y = fetch_goodrich()
    serve(tmp_path)
    assert X.shape == (414, 99) and 3 < y.mean() < 3.5
    assert fetch_goodrich()[0].equals(X)


def test_a_download_with_the_wrong_checksum_is_not_kept(serve, tmp_path):
    (tmp_path / "Goodrich.RData").write_text("something else")
    serve(tmp_path)
    with pytest.raises(InputError, match="wrong SHA-256"):
        fetch_goodrich()
    assert not list((tmp_path / "cache").rglob("*.RData"))


def test_without_a_network_it_says_which_file_to_put_where(serve, tmp_path, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("DPM_INTERP_MIRROR", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=f"save it as '{tmp_path}.*Goodrich.RData'.*DPM_INTERP_DATA"):
            fetch_goodrich()


def test_the_users_folder_comes_first_and_is_checked(shared_data, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("DPM_INTERP_DATA", str(shared_data))
    assert len(fetch_goodrich(log=False)[1]) == 414
    (tmp_path / "Goodrich.RData").write_text("something else")
    monkeypatch.setenv("DPM_INTERP_DATA", str(tmp_path))
    with pytest.raises(InputError, match="SHA-256 differs"):
        fetch_goodrich()
