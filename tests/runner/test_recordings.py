"""The first run's question and --download, against a server on this computer."""

import builtins
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import layouts
from runner import cli, commands
from sparsebci.data import subjects_at_hand
from sparsebci.data.sets import downloads, iia, iva, nemar
from tiny_project import add_notebook


@pytest.fixture
def run(tmp_path, data_folder, monkeypatch, capsys):
    """Run a command, up to its notebooks, with groups whose only host has IVa's aa and nothing else."""
    host = tmp_path / "host"
    host.mkdir()
    layouts.write_iva(host, "aa", layouts.imagery_trials(22, 8, 100), zipped=True)
    add_notebook(tmp_path, "01_a")

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            return str(next(host.rglob(path.rpartition("/")[2]), host / "absent"))

    def run(*arguments, terminal=False, answer=None):
        def reply(question):
            print(question)
            if answer is None:
                raise EOFError
            return answer

        monkeypatch.setattr(builtins, "input", reply)
        for stream in (sys.stdin, sys.stdout):
            monkeypatch.setattr(stream, "isatty", lambda: terminal)
        options = cli.parse(list(arguments))
        getattr(commands, options.command)(options, tmp_path)
        text = capsys.readouterr().out
        assert "WENT ON" in text
        return text

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=host)) as server:
        for module, name in [(iva, "DATA_URL"), (iva, "LABELS_URL"), (iia, "BNCI_URL"), (nemar, "URL")]:
            monkeypatch.setattr(module, name, f"http://127.0.0.1:{server.server_port}/")
        served, absent = ("iva", "aa", {}), ("iia", 1, {})
        groups = {"quick": [served], "papers": [absent, served], "absent": [absent]}
        monkeypatch.setattr(downloads, "GROUPS", groups)
        monkeypatch.setattr(commands, "OPEN_DATA_SETS", ["quick"])
        monkeypatch.setattr(downloads, "N_RETRIES", 0)
        for name in ("execute_all", "hand_over"):
            monkeypatch.setattr(commands, name, lambda *_, **__: print("WENT ON"))
        monkeypatch.setattr(commands, "write_pages", lambda root, *_: root)
        monkeypatch.setattr(commands, "own_kernel_first", dict)
        monkeypatch.setenv("SPARSEBCI_RESULTS_CACHE", str(tmp_path / "results"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield run
        server.shutdown()


@pytest.mark.parametrize("command", ["run", "lab"])
def test_a_yes_downloads_after_size_and_terms(run, command):
    text = run(command, terminal=True, answer="Y")
    assert text.index(" MB") < text.index("Terms") < text.index("[Y/n]") and "simulator" not in text
    assert subjects_at_hand("iva") == ["aa"]


@pytest.mark.parametrize("answer", ["no", "what?", None])
def test_anything_else_goes_on_and_is_not_asked_again(run, answer):
    first, second = (run(terminal=True, answer=each) for each in (answer, "y"))
    assert "[Y/n]" in first and "[Y/n]" not in second
    assert "--download quick" in first and "--download quick" in second
    assert not subjects_at_hand("iva")


def test_without_a_terminal_nothing_is_asked_until_there_is_one(run):
    text = run(answer="y")
    assert "[Y/n]" not in text and "simulator" in text and not subjects_at_hand("iva")
    assert "[Y/n]" in run(terminal=True, answer="n")


def test_nobody_is_asked_who_has_data_or_wants_the_simulator(run):
    assert "[Y/n]" not in run("--dataset", "simulated", terminal=True)
    run("--download")
    assert subjects_at_hand("iva") == ["aa"]
    assert "[Y/n]" not in run(terminal=True)


def test_a_failed_first_download_goes_on_with_the_simulator(run):
    downloads.GROUPS["quick"] = downloads.GROUPS["absent"]
    text = run(terminal=True, answer="y")
    assert "404" in text and "simulator" in text and "--download quick" in text


def test_a_set_that_cannot_be_had_is_reported_and_the_rest_goes_on(run):
    before, after = run("--download", "papers", "--full").split("WENT ON")
    assert before.index("Terms") < before.index("iia: Could not") and "iia: Could not" in after
    assert subjects_at_hand("iva") == ["aa"]
