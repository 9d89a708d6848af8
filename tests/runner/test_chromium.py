"""Finding a browser that is not on the PATH."""

import pytest

from runner import chromium


@pytest.mark.parametrize(
    "system, place",
    [
        ("Darwin", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"),
        ("Windows", "Program Files/Google/Chrome/Application/chrome.exe"),
        ("Windows", "AppData/Local/Google/Chrome/Application/chrome.exe"),
        ("Windows", "Program Files (x86)/Microsoft/Edge/Application/msedge.exe"),
    ],
)
def test_a_browser_is_found_where_its_installer_puts_it(system, place, tmp_path, monkeypatch):
    folders = {"HOME": "", "USERPROFILE": "", "PATH": "", "LOCALAPPDATA": "AppData/Local"}
    for name, folder in (
        folders | {"PROGRAMFILES": "Program Files", "PROGRAMFILES(X86)": "Program Files (x86)"}
    ).items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    monkeypatch.delenv("SPARSEBCI_CHROMIUM", raising=False)
    monkeypatch.setattr(chromium.platform, "system", lambda: system)
    monkeypatch.setattr(
        chromium.shutil, "which", lambda name: name if chromium.Path(name) == tmp_path / place else None
    )
    assert chromium.Path(chromium.find_chromium()) == tmp_path / place
