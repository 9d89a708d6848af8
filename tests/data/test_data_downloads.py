"""Every address is replaced by one of a server on this computer."""

import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import layouts
from sparsebci.data import download, load, subjects_at_hand
from sparsebci.data.downloads import fetch
from sparsebci.data.sets import iia, iva, physionet
from sparsebci.data.sets.base import Remote


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.asked.append(name)
        if name not in self.server.files:
            self.send_error(404)
            return
        content = self.server.files[name]
        self.send_response(200)
        if self.server.states_length:
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if self.server.cuts else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(data_folder, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.cuts, server.states_length = {}, [], False, True
        server.url = f"http://127.0.0.1:{server.server_port}/"
        for module, name in [(iva, "DATA_URL"), (iva, "LABELS_URL"), (iia, "BNCI_URL"), (physionet, "URL")]:
            monkeypatch.setattr(module, name, server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def iva_files(tmp_path_factory):
    trials = layouts.imagery_trials(22, 8, 100)
    paths = layouts.write_iva(tmp_path_factory.mktemp("host"), trials=trials, zipped=True)
    return {path.name: path.read_bytes() for path in paths}


def cached(tmp_path):
    return [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_downloaded_set_loads_and_is_fetched_once(server, iva_files, capsys):
    server.files = iva_files
    assert [path.name for path in download("iva", "aa")] == list(iva_files)
    assert "100%" in capsys.readouterr().err
    assert len(load("iva", "aa")) == 8
    assert download("iva", ["aa"]) == [] and len(server.asked) == 2


def test_iia_label_file_does_not_pass_for_the_recording(server, data_folder, tmp_path):
    trials = layouts.iia_trials(16)
    server.files = {
        path.name: path.read_bytes() for path in layouts.write_iia_bnci(tmp_path / "host", 1, trials)
    }
    for recording in layouts.write_iia_gdf(data_folder, 1, trials)[:2]:
        recording.unlink()
    download("iia", 1)
    assert subjects_at_hand("iia") == [1]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("404", "404"),
        ("login", "web page"),
        ("cut", "connection was cut"),
        ("cut unannounced", "not a whole zip"),
        ("no network", "cannot be reached"),
    ],
)
def test_failure_says_what_to_fetch_and_leaves_nothing(
    server, iva_files, tmp_path, monkeypatch, fault, cause
):
    name = "data_set_IVa_aa_mat.zip"
    server.files = {"404": {}, "login": {name: b"\n<!DOCTYPE html><form>Log in</form>"}}.get(fault, iva_files)
    server.cuts, server.states_length = fault.startswith("cut"), fault != "cut unannounced"
    with socket.socket() as closed, pytest.raises(OSError, match=cause) as failure:
        if fault == "no network":
            closed.bind(("127.0.0.1", 0))
            monkeypatch.setattr(iva, "DATA_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        download("iva", "aa")
    by_hand = f"fetch {iva.DATA_URL}100Hz/{name} by hand and put it in {tmp_path / 'cache' / 'iva' / '100Hz'}"
    assert by_hand in str(failure.value)
    assert cached(tmp_path) == []


def test_physionet_files_must_have_their_published_hashes(server, tmp_path):
    server.files = {"S001R04.edf": b"0       not the recording"}
    with pytest.raises(OSError, match="S001R04.edf.*wrong SHA-256"):
        download("physionet", 1)
    assert cached(tmp_path) == []


def test_real_physionet_files_pass(real_data, server):
    server.files = {path.name: path.read_bytes() for path in real_data.rglob("S001R*.edf")}
    assert len(download("physionet", 1, task="left-right")) == 3


def test_existing_file_is_never_replaced(server, tmp_path):
    server.files = {"notes": b"theirs"}
    remote = Remote(server.url + "notes", "notes", hashlib.sha256(b"theirs").hexdigest())
    fetch(remote, tmp_path).write_bytes(b"mine")
    with pytest.raises(FileExistsError):
        fetch(remote, tmp_path)
    assert (tmp_path / "notes").read_bytes() == b"mine"
