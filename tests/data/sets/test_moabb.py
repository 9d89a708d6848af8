import os
import socket
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
import pytest
import requests

import layouts
from sparsebci.data import DataNotFoundError, download, load, subjects_at_hand
from sparsebci.data.sets.moabb_guard import guarded
from sparsebci.data.sets.moabb_sets import _download_folders, moabb_entry
from sparsebci.io.epoching import EVOKED
from sparsebci.tool.cli import main

moabb_downloads = pytest.importorskip("moabb.datasets.download")


@pytest.fixture(autouse=True)
def looked_up(monkeypatch):
    """Point MOABB's addresses at this computer, record the hosts looked up, and reach none."""
    hosts, data_dl = [], moabb_downloads.data_dl

    def local_data_dl(url, *args, **kwargs):
        return data_dl(f"https://127.0.0.1{urlparse(url).path}", *args, **kwargs)

    def unreachable(host, *_, **__):
        hosts.append(host)
        raise socket.gaierror("no network")

    def no_mirror(*_, **__):
        raise moabb_downloads.NemarDownloadError("no mirror")

    monkeypatch.setattr("moabb.datasets.base.nemar_sourcedata_dl", no_mirror, raising=False)
    monkeypatch.setattr("moabb.datasets.bbci_eeg_fnirs.SHIN_URL", "https://127.0.0.1")
    monkeypatch.setattr(moabb_downloads, "data_dl", local_data_dl)
    monkeypatch.setattr(socket, "getaddrinfo", unreachable)
    return hosts


def test_our_error_potentials_are_moabbs(data_folder):
    layouts.write_bnci2015_013(data_folder, 2, n_trials=20)
    theirs, ours = moabb_entry("BNCI2015_013").read(2, EVOKED), load("BNCI2015_013", 2)
    np.testing.assert_allclose(theirs.get_data(), ours.get_data(), atol=1e-12)
    assert theirs.ch_names == ours.ch_names
    assert (theirs.metadata["label"] == "nontarget").equals(ours.metadata["label"] == "error")


@pytest.mark.parametrize("layout", ["MNE-bnci-data/~bci/database", "NEMAR/{}/sourcedata"])
def test_moabbs_iia_agrees_with_ours(data_folder, looked_up, layout):
    from moabb.datasets import BNCI2014_001

    layouts.write_iia_bnci(data_folder / layout.format(BNCI2014_001.nemar_id), 1, layouts.iia_trials(16))
    theirs, ours = load("BNCI2014_001", 1), load("iia", 1)
    np.testing.assert_allclose(theirs.get_data(), ours.get_data(), atol=1e-12)
    np.testing.assert_array_equal(theirs.events[:, 2], ours.events[:, 2])
    assert not looked_up
    assert not list(Path(os.environ["_MNE_FAKE_HOME_DIR"]).rglob("mne-python.json"))


def test_moabbs_folders_are_found_under_any_of_their_names(data_folder):
    for folder in ("a/MNE-weibo-2014", "b/MNE-BIDS-zhou2016", "c/other"):
        (data_folder / folder).mkdir(parents=True)
    assert {folder.name for folder in _download_folders()} == {"a", "b"}


def test_a_set_that_this_moabb_lacks_is_not_at_hand(data_folder):
    assert subjects_at_hand("BNCI2099") == []


def test_loading_never_downloads(data_folder, looked_up):
    (data_folder / "MNE-bnci-data").mkdir()
    with pytest.raises(DataNotFoundError, match="sparsebci download BNCI2014_009"):
        load("BNCI2014_009", 1)
    assert not looked_up


def test_download_insists_on_certificates(data_folder, monkeypatch):
    checks = []

    def send(session, request, **options):
        checks.append(options["verify"] and urlparse(request.url).hostname == "127.0.0.1")
        raise requests.ConnectionError("no network")

    monkeypatch.setattr(requests.Session, "send", send)
    with pytest.raises(OSError, match="could not download subject 1 of BNCI2014_009"):
        download("BNCI2014_009", 1)
    assert checks and all(checks)


def test_moabb_may_not_unpickle(tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}], object))
    with guarded(tmp_path, online=False), pytest.raises(ValueError, match="allow_pickle"):
        np.load(tmp_path / "objects.npy", allow_pickle=True)


def test_a_download_takes_the_mirror_first(data_folder, looked_up, monkeypatch):
    def mirror(nemar_id, code, *, subject, **_):
        folder = Path(os.environ["MNE_DATA"], "NEMAR", nemar_id, "sourcedata")
        layouts.write_iia_bnci(folder, 1, layouts.iia_trials(16))

    monkeypatch.setattr("moabb.datasets.base.nemar_sourcedata_dl", mirror)
    assert [path.name for path in download("BNCI2014_001", 1)] == ["A01T.mat", "A01E.mat"]
    assert len(load("BNCI2014_001", 1)) == 8 and not looked_up


def test_a_licence_is_accepted_only_by_the_user(data_folder, looked_up, capsys):
    command = ["download", "Shin2017A", "--subjects", "1"]
    assert main(command) == 1 and not looked_up
    assert (
        "accept its licence: GPL-3.0, according to MOABB. If you do, add --accept." in capsys.readouterr().err
    )
    assert main([*command, "--accept"]) == 1 and set(looked_up) == {"127.0.0.1"}


def test_a_set_that_will_not_load_offline_stops_its_download(data_folder, monkeypatch):
    fetched = []

    def data_path(self, subject):
        with suppress(OSError):
            socket.getaddrinfo("127.0.0.1", 443)
        return []

    monkeypatch.setattr("moabb.datasets.BNCI2014_009.data_path", data_path)
    monkeypatch.setattr("moabb.datasets.BNCI2014_009.get_data", lambda _, subjects: fetched.extend(subjects))
    (data_folder / "MNE-bnci-data").mkdir()
    with pytest.raises(ValueError, match="still asks its host"):
        download("BNCI2014_009", [1, 2])
    assert fetched == [1]


@pytest.mark.parametrize(
    ("name", "window"), [("BNCI2014_001", (0.5, 2.5)), ("BNCI2020_001", (0.5, 2.5)), ("Kaya2018", (0, 1))]
)
def test_the_default_window_ends_with_the_trial(name, window):
    default = moabb_entry(name).window
    assert (default.tmin, default.tmax) == window


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("BNCI2003_004", "'iva'"),
        ("BNCI2015_004", "misnames its classes"),
        ("BNCI2020_002", "whole trials"),
        ("BNCI2022_001", "only one class"),
        ("Kaneshiro2015", "asks its host"),
        ("Lee2024_TV", "asks its host"),
        ("Stieger2021", "asks its host"),
        ("Wang2016", "ssvep"),
        ("BNCI2099", "Unknown data set"),
    ],
)
def test_unsuitable_sets_are_refused_before_any_download(data_folder, monkeypatch, name, message):
    monkeypatch.setattr("sparsebci.data.sets.moabb_sets._fetch", lambda *_: pytest.fail("fetched"))
    for function in (download, load):
        with pytest.raises(ValueError, match=message):
            function(name)
