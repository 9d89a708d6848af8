"""Every address is replaced by one of a server on this computer."""

import hashlib
import itertools
import json
import socket
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

import layouts
from sparsebci.data import download, load, subjects_at_hand
from sparsebci.data.sets import akimpech, bi2012, errp, iia, iia_a09, iia_cov, iva, nemar, physionet
from sparsebci.data.sets.base import Remote
from sparsebci.data.sets.downloads import fetch, size_and_terms
from sparsebci.tool.cli import main


class Handler(BaseHTTPRequestHandler):
    """Serves `files` by name. Each request takes the next of `faults`: a status, "cut" or None."""

    def do_GET(self):
        server, name = self.server, self.path.rpartition("/")[2]
        name = f"A0{self.path.split('/')[-2]}_{name}" if name.endswith(".npy") else name  # a folder a person
        server.asked.append(name)
        fault = next(server.faults, None)
        if name not in server.files or isinstance(fault, int):
            self.send_error(fault if isinstance(fault, int) else 404)
            return
        content = server.files[name]
        self.send_response(200)
        if fault != "cut unannounced":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        part = content[:40_000] if fault else content
        server.sent += len(part)
        self.wfile.write(part)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(data_folder, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.faults, server.sent = {}, [], iter([]), 0
        server.url = f"http://127.0.0.1:{server.server_port}/"
        addresses = [(iva, "DATA_URL"), (iva, "LABELS_URL"), (iia, "BNCI_URL")]
        for module, name in addresses + [
            (module, "URL") for module in (physionet, errp, akimpech, iia_cov, nemar)
        ]:
            monkeypatch.setattr(module, name, server.url)
        for module in (iia_a09, bi2012):
            monkeypatch.setattr(module, "FILE", replace(module.FILE, url=server.url + module.FILE.path))
        monkeypatch.setattr(
            akimpech, "_characters", akimpech._characters.__wrapped__
        )  # its cache has addresses
        monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda _: None))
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
        (503, "503"),
        ("login", "web page"),
        ("cut", "Connection broken"),
        ("cut unannounced", "not a whole zip"),
        ("no network", "cannot be reached"),
    ],
)
def test_failure_says_what_to_fetch_and_nothing_passes_for_the_file(
    server, iva_files, tmp_path, monkeypatch, fault, cause
):
    name = "data_set_IVa_aa_mat.zip"
    server.files = {"404": {}, "login": {name: b"\n<!DOCTYPE html><form>Log in</form>"}}.get(fault, iva_files)
    server.faults = itertools.repeat(fault if fault in (503, "cut", "cut unannounced") else None)
    with socket.socket() as closed, pytest.raises(OSError, match=cause) as failure:
        if fault == "no network":
            closed.bind(("127.0.0.1", 0))
            monkeypatch.setattr(iva, "DATA_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        download("iva", "aa")
    by_hand = f"fetch {iva.DATA_URL}100Hz/{name} by hand and put it in {tmp_path / 'cache' / 'iva' / '100Hz'}"
    assert by_hand in str(failure.value)
    assert name not in [path.name for path in cached(tmp_path)] and subjects_at_hand("iva") == []
    assert "nm000143" in str(failure.value)


def serve_a_mirror(server, files, damage=b""):
    """NEMAR's index and manifest, which its own client must be able to read, and the files by hash."""
    from nemar._endpoint import DataEndpoint
    from nemar._models import VersionManifest, parse_dataset_index

    versions = [{"version": each, "manifest_url": f"/nm000143/{each}.json"} for each in ("v1", "v2")]
    index, manifest = {"dataset_id": "nm000143", "latest": "v2", "versions": versions}, []
    for name, content in files.items():
        key = hashlib.sha256(content).hexdigest()
        entry = {"url": server.url + key, "checksum_algorithm": "sha256", "checksum": key}
        manifest.append({"path": f"sourcedata/berlin/{name}", **entry})
        server.files[key] = content + damage
    server.files |= {"": json.dumps(index).encode(), "v2.json": json.dumps(manifest).encode()}
    address = parse_dataset_index(index).resolve_version().manifest_url
    theirs = VersionManifest.parse(
        manifest, manifest_url=address, endpoint=DataEndpoint.from_url("https://x/")
    )
    assert {each.sha256 for each in theirs} < set(server.files)


def test_nemar_stands_in_for_a_host_that_fails(server, iva_files):
    serve_a_mirror(server, iva_files)
    with pytest.raises(OSError, match="1000Hz"):  # the mirror's file has that name, and another rate
        download("iva", "aa", sfreq=1000)
    download("iva", "aa")
    assert len(load("iva", "aa")) == 8


def test_a_damaged_copy_is_refused(server, iva_files):
    serve_a_mirror(server, iva_files, damage=b" ")
    with pytest.raises(OSError, match="SHA256"):
        download("iva", "aa")
    assert subjects_at_hand("iva") == []


def test_passing_failures_are_retried(server, tmp_path):
    server.files, server.faults = {"notes": b"a" * 100_000}, iter([503, "cut"])
    path = fetch(Remote(server.url + "notes", "notes"), tmp_path / "cache")
    assert path.read_bytes() == server.files["notes"] and cached(tmp_path) == [path]
    (tmp_path / "plain").touch()
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_papers_go_on_past_a_set_that_cannot_be_had(server, tmp_path, capsys):
    paths = layouts.write_iia_bnci(tmp_path / "host", 1, layouts.iia_trials(16))
    paths += layouts.write_bnci2015_013(tmp_path / "host", 1, n_trials=20)[0]
    server.files = {
        path.name.replace("01", f"0{subject}"): path.read_bytes()
        for path in paths
        for subject in range(1, 10)
    }
    assert main(["download", "papers"]) == 1
    printed = capsys.readouterr()
    assert "iia: about 774 MB. Terms: CC BY-ND" in printed.out and "Dornhege" in printed.out
    assert "iva: Could not download" in printed.err and "The other 30 files arrived" in printed.err
    assert len(subjects_at_hand("iia")) == 9 and len(load("BNCI2015_013", 6)) == 20
    assert "iia" not in size_and_terms("papers")


def test_the_quick_sets_pass_their_hashes_and_are_as_large_as_announced(real_data, server, capsys):
    patterns = [
        "S00[127]R*.edf",
        "S015R*.edf",
        "A0?_*.npy",
        "ACS_char*.mat",
        iia_a09.FILE.path,
        bi2012.FILE.path,
    ]
    server.files = {path.name: path.read_bytes() for pattern in patterns for path in real_data.rglob(pattern)}
    assert main(["download", "quick", "bi2012"]) == 0
    announced = int(capsys.readouterr().out.partition("about ")[2].split()[0])
    assert announced == pytest.approx(server.sent / 1e6, rel=0.05) and size_and_terms("quick") == ""
    assert subjects_at_hand("physionet") == [1, 2, 7, 15] and subjects_at_hand("akimpech") == ["ACS"]


def test_physionet_files_must_have_their_published_hashes(server, tmp_path):
    server.files = {"S001R04.edf": b"0       not the recording"}
    with pytest.raises(OSError, match="S001R04.edf.*SHA256 hash"):
        download("physionet", 1)
    assert cached(tmp_path) == []


def test_existing_file_is_never_replaced(server, tmp_path):
    server.files = {"notes": b"theirs"}
    remote = Remote(server.url + "notes", "notes", hashlib.sha256(b"theirs").hexdigest())
    fetch(remote, tmp_path).write_bytes(b"mine")
    with pytest.raises(FileExistsError):
        fetch(remote, tmp_path)
    assert (tmp_path / "notes").read_bytes() == b"mine"
