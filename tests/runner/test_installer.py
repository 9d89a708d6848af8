"""uv obeys pip's settings: the real pip and uv, on tiny wheels in a folder or on a loopback server."""

import os
import shutil
import ssl
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from runner import Failure, installer
from runner.installer import Untranslatable, install_with_pip, install_with_uv, parse_settings, uv_settings


def add_wheel(folder, version, more=""):
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"toy-{version}-py3-none-any.whl", "w") as wheel:
        about = f"toy-{version}.dist-info"
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: toy\nVersion: {version}\n{more}")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")


@contextmanager
def serving(folder, context=None):
    """Serve `folder`, also when asked as a proxy, and list what was asked for."""

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            return super().translate_path(urlsplit(path).path)

        def log_message(self, *_):
            running.asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as running:
        if context:
            running.socket = context.wrap_socket(running.socket, server_side=True)
        running.asked, running.address = [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield running
        finally:
            running.shutdown()


@pytest.fixture
def server(tmp_path):
    """Two indexes: /mirror with versions 1 and 2, and /extra with 3."""
    for index, version in [("mirror", 1), ("mirror", 2), ("extra", 3)]:
        add_wheel(tmp_path / index / "toy", version)
    with serving(tmp_path) as running:
        yield running


@pytest.fixture
def install(tmp_path, monkeypatch, server):
    """Install the toy under a pip.conf, and give its version. This Python has uv, so pip fetches nothing."""
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("HTTPS_PROXY", server.address)  # so that no fault can lead to the default index
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_CACHE_DIR", str(tmp_path / "cache"))
    for name in ("XDG_CONFIG_DIRS", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    pins = tmp_path / "my course" / "constraints.txt"
    pins.parent.mkdir()
    pins.write_text("toy<9\n")

    def install(*lines):
        (tmp_path / "pip.conf").write_text("\n".join(["[global]", *lines]))
        target = tmp_path / "installed"
        assert install_with_uv(Path(sys.executable), ["--target", str(target), "toy"], pins)
        return next(target.glob("toy-*.dist-info")).stem

    return install


def test_a_mirror_and_the_users_constraints(install, server, tmp_path, monkeypatch):
    (tmp_path / "mine.txt").write_text("toy<2\n")
    monkeypatch.setenv("PIP_CONSTRAINT", "mine.txt")
    monkeypatch.setenv("UV_INDEX", f"{server.address}/extra")
    assert install(f"index-url = {server.address}/mirror") == "toy-1"
    assert not any(path.startswith("/extra") for path in server.asked)


@pytest.mark.parametrize(("main", "extra"), [("mirror", "extra"), ("extra", "mirror")])
def test_the_best_version_of_all_indexes_wins(install, server, main, extra):
    indexes = [f"index-url = {server.address}/{main}", f"extra-index-url =\n  {server.address}/{extra}"]
    assert install(*indexes) == "toy-3"


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")
def test_an_index_with_a_certificate_of_its_own(install, tmp_path, monkeypatch):
    new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    new += ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=critical,CA:FALSE"]
    subprocess.run([*new, "-keyout", "key.pem", "-out", "ours.pem"], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("ours.pem", "key.pem")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with serving(tmp_path, context) as secure:
        assert (
            install(f"index-url = https://127.0.0.1:{secure.server_port}/mirror", "cert = ours.pem")
            == "toy-2"
        )


def test_a_proxy_is_used(install, server):
    assert install(f"index-url = {server.address}/mirror", f"proxy = {server.address}") == "toy-2"
    assert server.asked and all(path.startswith("http://") for path in server.asked)


def test_offline_only_the_folder_is_read(install, server, tmp_path, monkeypatch):
    for version in (0, 9):  # the pins rule out 9
        add_wheel(tmp_path / "my course" / "wheels", version)
    monkeypatch.chdir(tmp_path / "my course")  # pip would split a whole path at its space
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", "wheels")
    assert install(f"index-url = {server.address}/mirror") == "toy-0"
    assert server.asked == []


@pytest.mark.parametrize("index_says_so", [True, False])
def test_a_pin_that_needs_a_later_python_is_named(install, server, tmp_path, monkeypatch, index_says_so):
    add_wheel(tmp_path / "late" / "toy", 4, "Requires-Python: >=3.99\n")
    if index_says_so:
        link = '<a href="toy-4-py3-none-any.whl" data-requires-python="&gt;=3.99">toy</a>'
        (tmp_path / "late" / "toy" / "index.html").write_text(link)
    (tmp_path / "pip.conf").write_text(f"[global]\nindex-url = {server.address}/late")
    (tmp_path / "pins.txt").write_text("toy==4\n")
    monkeypatch.setattr(installer, "_pip_install", lambda python: [sys.executable, "-m", "pip", "install"])
    with pytest.raises(Failure, match=r"toy\S* needs Python >=3.99"):
        install_with_pip(tmp_path / "bin" / "python", ["--dry-run", "toy"], tmp_path / "pins.txt")


def test_variables_beat_the_install_section_which_beats_the_global_one():
    lines = [":env:.default-timeout='3'", "download.cert='no'", "global.timeout='1'", "install.timeout='2'"]
    lines += ["global.retries='1'", "install.retries='2'", r"global.cert='C:\\ours.pem'"]
    assert parse_settings("\n".join(lines)) == {"timeout": "3", "retries": "2", "cert": r"C:\ours.pem"}
    with pytest.raises(Untranslatable, match="set twice"):
        parse_settings("global.index-url='a'\nglobal.index-url='b'")


def test_certificates_and_switches_are_passed_on(monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "bundle.pem")
    monkeypatch.chdir(tmp_path)
    assert uv_settings({})[1]["SSL_CERT_FILE"] == "bundle.pem"
    settings = {"cert": "ours.pem", "client-cert": "me.pem", "trusted-host": "a\nb", "no-index": "false"}
    options, variables = uv_settings(settings)
    assert variables["SSL_CERT_FILE"] == str(tmp_path / "ours.pem")
    assert variables["SSL_CLIENT_CERT"] == str(tmp_path / "me.pem")
    assert options[-2:] == ["--allow-insecure-host=a", "--allow-insecure-host=b"]
    assert "--no-index" not in options
