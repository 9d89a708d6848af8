"""Fixtures for every test: no window opens, and the user's own folders are neither read nor written."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import matplotlib
import pytest
import requests

matplotlib.use("Agg")

REAL_RECORDINGS = ("S001R04.edf", "S001R06.edf", "MotorImagery.mat", "subject_01_session_01.npz")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the browser and whole notebooks")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: a browser, whole notebooks or many processes; needs --slow")


def pytest_collection_modifyitems(config, items):
    """Deselect, so that a skipped test always means that something is missing."""
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "mne_data").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("MNE_DATASETS_")]:
            patch.delenv(name)
        if folder := os.environ.get("SPARSEBCI_DATA"):  # some tests change the working directory
            patch.setenv("SPARSEBCI_DATA", os.path.abspath(folder))
        patch.setenv("SPARSEBCI_CACHE", str(home / "cache"))
        patch.setenv("MNE_DATA", str(home / "mne_data"))
        patch.setenv("_MNE_FAKE_HOME_DIR", str(home))
        yield


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """A test that forgets to replace a data set's address fails before anything is sent."""
    send = requests.Session.send

    def guarded(session, request, **options):
        if urlsplit(request.url).hostname not in ("127.0.0.1", "localhost"):
            pytest.fail(f"{request.url} is not on this computer")
        return send(session, request, **options)

    monkeypatch.setattr(requests.Session, "send", guarded)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real recordings; skips the test when there is none."""
    folder = os.environ.get("SPARSEBCI_DATA")
    if not folder:
        pytest.skip("needs real EEG: set SPARSEBCI_DATA to a folder with physionet, iia-a09 and bi2012")
    missing = [name for name in REAL_RECORDINGS if not any(Path(folder).rglob(name))]
    if missing:
        pytest.skip(f"needs real EEG: SPARSEBCI_DATA lacks {', '.join(missing)}")
    return Path(folder)


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    """An empty folder as SPARSEBCI_DATA, with an empty cache: no data set is at hand."""
    folder = tmp_path / "data"
    folder.mkdir()
    monkeypatch.setenv("SPARSEBCI_DATA", str(folder))
    monkeypatch.setenv("SPARSEBCI_CACHE", str(tmp_path / "cache"))
    return folder
