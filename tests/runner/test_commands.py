"""Running, publishing and copying tiny notebooks, with real kernels."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import nullcontext
from pathlib import Path
from unittest import mock
from urllib.parse import urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_output

import sparsebci
from runner import ROOT, Failure, cli, commands
from runner.execution import without_progress
from runner.notebooks import code_cells, find_notebooks, outputs, parameter_value, read_notebook
from runner.pages import write_pages
from runner.publishing import publish
from tiny_project import add_course, add_notebook, code

SOURCE = """\
from sparsebci.plots.display import say
simulated = dataset == "simulated"
text = "Data: Simulated lines (sim1)" if simulated else "Data: Ruled lines (S001)"
say(text, {"sparsebci": {"simulated": simulated}})
"""
BAR = "from tqdm import tqdm\nfor _ in tqdm(range(3), desc='folds', file=sys.stdout, leave=False): pass"


def command(root, *arguments):
    options = cli.parse([str(argument) for argument in arguments])
    with mock.patch.dict(os.environ):
        getattr(commands, options.command)(options, root)


def contents(root):
    files = (path for path in root.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if not path.is_relative_to(root / "results")}


@pytest.mark.skipif(os.name == "nt", reason="run_all.sh needs bash")
def test_the_script_works_from_anywhere_with_its_own_kernel(tmp_path):
    root, caller, user = tmp_path / "a {b} c", tmp_path / "my study", tmp_path / "jupyter"
    shutil.copytree(ROOT / "runner", root / "runner")
    for name in ("run_all.sh", "run_all.py"):
        shutil.copy(ROOT / name, root)
    (caller / "eeg").mkdir(parents=True)
    (caller / "run 1.edf").touch()
    (user / "kernels" / "python3").mkdir(parents=True)
    (user / "kernels/python3/kernel.json").write_text('{"argv": ["false"], "display_name": "Theirs"}')
    names = ("DATA", "RESULTS_CACHE", "SCHEDULER")
    report = f"[sys.executable, mode, files, repr(events), *(os.getenv('SPARSEBCI_' + n) for n in {names})]"
    add_notebook(
        root,
        "01_a",
        "import json, os, sys\nfrom pathlib import Path",
        BAR,
        f"Path('report').write_text(json.dumps({report}));",
    )
    variables = {"PYTHON": sys.executable, "SPARSEBCI_DATA": "eeg", "SPARSEBCI_RESULTS_CACHE": ""}
    variables |= {"JUPYTER_PATH": str(user), "IPYTHONDIR": str(user / "ipython")}
    arguments = ["--full", "--scheduler", "unused", "-p", "files", "run 1.edf", "-p", "events", "{1: 'left'}"]

    done = subprocess.run(
        ["../a {b} c/run_all.sh", "--current-env", *arguments],
        cwd=caller,
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
    )

    assert (done.returncode, done.stderr) == (0, "")
    assert re.match(r"\[1/1\] 01_a: \d+ s\nAll done", done.stdout) and str(root / "results") in done.stdout
    assert not outputs(read_notebook(root / "results" / "01_a.ipynb"))
    assert json.loads((root / "results" / "report").read_text()) == [
        sys.executable,
        "full",
        [str(caller / "run 1.edf")],
        "{1: 'left'}",
        str(caller / "eeg"),
        str(root / "results" / "cache"),
        "unused",
    ]
    assert sorted(path.name for path in caller.iterdir()) == ["eeg", "run 1.edf"]
    assert not (user / "ipython").exists()


@pytest.mark.parametrize(
    "source, reason",
    [
        ("1 / 0", "ZeroDivisionError"),
        ("import time; time.sleep(600)", "more than 2 s"),
        ("import os; os._exit(1)", "kernel died"),
        ("raise SystemExit(0)", "exited"),
    ],
)
def test_a_failure_names_notebook_and_cell(tmp_path, source, reason):
    add_notebook(tmp_path, "01_a", "print('before')", source, "print('after')")
    with pytest.raises(Failure, match=f"(?s)01_a.ipynb failed in cell 4 of 5.*{reason}"):
        command(tmp_path, "--timeout", 2 if "sleep" in source else 600)
    assert outputs(read_notebook(tmp_path / "results" / "01_a.ipynb"))[0].text == "before\n"


def test_a_kernel_that_trips_on_its_way_out_prints_no_traceback(tmp_path, capfd):
    """ipykernel sometimes meets a closed socket while it shuts down; this one always does."""
    trip = """\
import pathlib
async def trip(message):
    pathlib.Path("tripped").touch()
    raise OSError("Socket operation on non-socket")
get_ipython().kernel.process_control = trip
"""
    add_notebook(tmp_path, "01_a", trip)
    command(tmp_path)
    assert (tmp_path / "results" / "tripped").exists()
    assert capfd.readouterr().err == ""


def test_a_failure_sets_the_status_and_spares_the_other_notebooks(tmp_path, monkeypatch, capsys):
    add_notebook(tmp_path, "01_a", "1 / 0")
    add_notebook(tmp_path, "02_b", "2")
    monkeypatch.setattr(cli, "ROOT", tmp_path)
    with mock.patch.dict(os.environ):
        assert cli.main(["--current-env"]) == 1
    assert "1 of 2 notebooks failed" in capsys.readouterr().err
    assert outputs(read_notebook(tmp_path / "results" / "02_b.ipynb"))


def test_notebooks_run_side_by_side_and_keep_their_own_figures(tmp_path):
    for mine, other in ["ab", "ba"]:  # each waits for the other, so one after the other would time out
        add_notebook(
            tmp_path,
            f"0{ord(mine) - 96}_{mine}",
            "import os, pathlib, time\nfigures = pathlib.Path(os.environ['SPARSEBCI_FIGURES'])",
            f"figures.mkdir()\n(figures / '{mine}.png').touch()\npathlib.Path('{mine}').touch()",
            f"while not os.path.exists('{other}'): time.sleep(0.05)",
        )
    command(tmp_path, "--at-once", 2, "--timeout", 60)
    executed = sorted((tmp_path / "results").glob("*.ipynb"))
    assert [read_notebook(path).metadata.sparsebci.figures for path in executed] == [["a.png"], ["b.png"]]


def test_what_the_user_changed_among_the_results_is_never_replaced(tmp_path):
    add_notebook(tmp_path, "01_a")
    command(tmp_path)
    command(tmp_path)
    for name in ("01_a.ipynb", "index.html", "assets/style.css"):
        path = tmp_path / "results" / name
        ours = path.read_bytes()
        path.write_bytes(ours + b"\n")
        with pytest.raises(Failure, match=f"(?s)would replace.*{path.name}"):
            command(tmp_path)
        with pytest.raises(Failure, match="would replace") if path.suffix != ".ipynb" else nullcontext():
            write_pages(tmp_path, tmp_path / "results", tmp_path / "results")
        assert path.read_bytes() == ours + b"\n"
        path.write_bytes(ours)


@pytest.mark.parametrize(
    ("action", "name"), [("site", "index.html"), ("site", "assets/style.css"), ("slides", "slides.html")]
)
def test_a_users_own_page_stops_the_command_before_the_run(tmp_path, action, name):
    add_notebook(tmp_path, "01_a")
    mine = tmp_path / "www" / name
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(Failure, match="would replace"):
        command(tmp_path, action, "--out", tmp_path / "www")
    assert contents(tmp_path) == before


def test_no_folder_of_a_recording_reaches_the_results(tmp_path):
    given, typed = tmp_path / "Zoë & Smith" / "run1.edf", tmp_path / "patient-Jones" / "run2.edf"
    given.parent.mkdir()
    given.touch()
    shown = "import html, os\nprint(files, html.escape(files[0]), os.path.dirname(files[0]))"
    path = add_notebook(tmp_path, "01_a", shown)
    path.write_text(path.read_text().replace("files = None", f"files = ['{typed.as_posix()}']"))
    command(tmp_path, "-p", "files", given)
    for name in ("01_a.ipynb", "01_a.html"):
        text = (tmp_path / "results" / name).read_text(encoding="utf-8")
        assert "run1.edf" in text and not re.search(f"Smith|Jones|{tmp_path.name}", text)
    with pytest.raises(Failure, match="your own recording"):
        command(tmp_path, "--publish")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_every_kernel_and_starts_no_other(tmp_path):
    shutil.copytree(ROOT / "runner", tmp_path / "runner")
    shutil.copy(ROOT / "run_all.py", tmp_path)
    for name in ("01_a", "02_b", "03_c"):
        add_notebook(tmp_path, name, "import os, time\nos.mkdir(f'{os.getpid()}.pid')\ntime.sleep(120)")
    arguments = ["--current-env", "--dataset", "simulated", "--at-once", "2"]
    with subprocess.Popen(
        [sys.executable, tmp_path / "run_all.py", *arguments],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as run:
        while len(list(tmp_path.glob("results/*.pid"))) < 2 and run.poll() is None:
            time.sleep(0.1)
        run.send_signal(signal.SIGINT)
        assert (run.communicate(timeout=60)[1].strip(), run.returncode) == (b"Interrupted.", 130)
    first, second = tmp_path.glob("results/*.pid")
    for kernel in (first, second):
        with pytest.raises(ProcessLookupError):
            os.kill(int(kernel.stem), 0)


def test_the_front_page_has_papers_and_findings(tmp_path):
    add_course(tmp_path)
    command(tmp_path)
    results = tmp_path / "results"
    first, second = BeautifulSoup((results / "index.html").read_bytes(), "html.parser").select(".card")
    assert first.a["href"] == "01_a.html"
    assert [each.text for each in first.select("h3, p")] == [
        "Lesson 01_a",
        "Euclid & others",
        "Most lines\nrise.",
    ]
    assert not first.img and not second.img  # nothing is published; tests/browser/test_pages.py has the rest

    page = BeautifulSoup((results / "01_a.html").read_bytes(), "html.parser")
    folded = page.select("details.setup:not([open])")
    assert [each.summary.text for each in folded] == ["Parameters", "Parameters of this run", "Set-up"]
    assert "Data: Ruled" in page.select_one("main > .output").text
    assert page.select(".sparsebci-explorer script")


def test_a_link_to_a_lessons_source_leads_to_its_deck(tmp_path, capsys):
    slide = code("6 * 7")
    slide.metadata["slideshow"] = {"slide_type": "slide"}
    add_notebook(tmp_path, "01_a", slide)
    edited = add_notebook(tmp_path, "02_b", slide)
    command(tmp_path, "student", "--record")
    edited.write_text(edited.read_text().replace("6 * 7", "6 * 8"))
    (tmp_path / "docs").mkdir()
    links = "[one](../notebooks/source/01_a.py) [two](../notebooks/source/02_b.py)"
    (tmp_path / "docs" / "teaching.md").write_text(f"# Teaching\n\n{links}")
    command(tmp_path)
    page = BeautifulSoup((tmp_path / "results" / "docs_teaching.html").read_bytes(), "html.parser")
    [link] = page.select("main p a")
    assert ">42\n" in (tmp_path / "results" / link["href"]).read_text().replace("</pre>", "\n")
    assert "02_b got no new deck" in capsys.readouterr().out


def test_folds_and_tables_of_the_docs_reach_the_pages(tmp_path):
    add_course(tmp_path)
    fold = "<details><summary>More</summary>\n\n| a |\n| --- |\n| **1** |\n\n</details>\n\n[All](all.csv)"
    (tmp_path / "docs" / "folds.md").write_text(f"# Folds\n\n## One part\n\n{fold}\n")
    (tmp_path / "docs" / "all.csv").write_text("a\n1\n")
    out = write_pages(tmp_path, tmp_path / "none", tmp_path / "pages").parent
    page = BeautifulSoup((out / "docs_folds.html").read_bytes(), "html.parser")
    assert page.select_one("details table strong").text == "1"
    assert (out / page.find("a", string="All")["href"]).read_text() == "a\n1\n"
    assert [link["href"] for link in page.select("nav .sections a")] == ["#one-part"]
    assert page.find(id="one-part")


@pytest.mark.slow
def test_the_site_has_a_reference_that_needs_no_network(tmp_path):
    add_notebook(tmp_path, "01_a")
    command(tmp_path, "site")
    site = tmp_path / "results" / "site"
    index = BeautifulSoup((site / "index.html").read_bytes(), "html.parser")
    reference = site / index.find("a", string="API reference")["href"]
    page = BeautifulSoup(reference.read_bytes(), "html.parser")
    for name in sparsebci.__all__:
        opening = re.match(r"[\w ]+", getattr(sparsebci, name).__doc__)[0]
        assert opening in page.select_one(f"#{name} > .docstring").text
    for path in reference.parent.rglob("*.html"):
        page = BeautifulSoup(path.read_bytes(), "html.parser")
        assert not page.select("[src^=http], link[href^=http]")
        addresses = [urlsplit(link["href"]) for link in page.select("a[href]")]
        assert all((path.parent / each.path).exists() for each in addresses if not each.scheme)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--only", "09"], "Choose from 01_a"),
        (["-p", "datset", "x"], "no parameter datset"),
        (["-p", "files", "absent.edf"], "no file .*absent.edf"),
        (["-p", "events", "{a: "], "Cannot read"),
        (["-p", "mode", "slow"], "quick or full"),
        (["--download", "paper"], "Unknown data set 'paper'.*papers and quick"),
        (["--publish", "-p", "files", "notebooks/01_a.ipynb"], "your own recording"),
        (["--from", "notebooks"], "Add --publish"),
        (["--publish", "--from", "student"], "not from a finished run with --publish"),
        (["--publish", "--from", "."], "no executed notebooks"),
        (["--out", "notebooks"], "would replace"),
        (["--out", "student"], "would replace"),
    ],
)
def test_bad_options_are_refused_before_the_run(tmp_path, monkeypatch, arguments, message):
    add_notebook(tmp_path, "01_a")
    command(tmp_path, "student", tmp_path / "student")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Failure, match=message):
        command(tmp_path, *arguments)
    assert not (tmp_path / "results").exists()


def test_notebooks_are_chosen_by_number_or_name(tmp_path):
    paths = [add_notebook(tmp_path, name) for name in ("01_a", "02_bee", "03_c", "03_c-Copy1", "Untitled")]
    assert find_notebooks(tmp_path) == paths[:3]
    assert find_notebooks(tmp_path, ["3", "Bee"]) == paths[1:3]
    assert find_notebooks(tmp_path, ["notebooks/01_a.ipynb"]) == paths[:1]


@pytest.mark.parametrize(
    "written, value",
    [("3", 3), ("aa", "aa"), ("(8, 30)", (8, 30)), ("[aa, al]", ["aa", "al"]), ("{T1: a}", {"T1": "a"})],
)
def test_parameter_values(written, value):
    assert parameter_value("subjects", written) == value


def test_progress_bars_are_removed_and_printed_text_is_not():
    bar = "\rfolds:  50%|#  | 1/2 [00:01<00:01,  1.0it/s]"
    parts = ["one\r\n", bar, bar, "\r     \r", "two\n", bar, "\nthree [00:01, 2]\n"]
    [output] = without_progress([new_output("stream", text=part) for part in parts])
    assert output.text == "one\ntwo\nthree [00:01, 2]\n"
    assert without_progress([new_output("stream", text=bar + "\r   \r")]) == []


@pytest.mark.slow
def test_publishing_writes_outputs_and_nothing_else(tmp_path):
    path = add_course(tmp_path)
    noisy = "import os, sys, ipywidgets\nprint(mode, os.getcwd())\nprint('noise', file=sys.stderr)"
    other = add_notebook(tmp_path, "02_b", noisy, BAR, "ipywidgets.IntSlider()")
    before = read_notebook(path)

    command(tmp_path, "--publish")

    after = read_notebook(path)
    nbformat.validate(after)
    assert [(c.id, c.source, c.metadata) for c in after.cells] == [
        (c.id, c.source, c.metadata) for c in before.cells
    ]
    assert set(after.metadata) == {"kernelspec", "lesson", "sparsebci"}
    assert [cell.execution_count for cell in code_cells(after)] == list(range(1, 8))
    assert outputs(after)[1].metadata["image/png"]["alt"] == "A rising <line>"
    printed, widget = outputs(read_notebook(other))
    assert printed.text == "full results\n" and list(widget.data) == ["text/plain"]
    assert (tmp_path / "figures" / "lines_fig1_rise.png").read_bytes().startswith(b"\x89PNG")
    verdicts = (tmp_path / "docs" / "verdicts.md").read_text()
    assert "| Lines \\|rise\\| | +1.0 | +1.0 [+0.5, +2.0] | 9 | yes |" in verdicts
    line = "01_a,Lines |rise|,paper,Lines,9,1.000000,0.500000,2.000000,1.000000,yes,accuracy,,points,,,True"
    assert (tmp_path / "docs" / "verdicts.csv").read_text().splitlines()[1:] == [line]
    assert "(../notebooks/01_a.ipynb)" in verdicts and "02_b" not in verdicts  # which has no scorecard

    page = BeautifulSoup((tmp_path / "results" / "01_a.html").read_bytes(), "html.parser")
    assert page.img["alt"] == "A rising <line>"
    assert "Correct" not in page.text

    (tmp_path / "figures" / "mine.png").touch()
    add_notebook(tmp_path, "02_b")
    path.write_text(path.read_text().replace('name=\\"lines_fig1_rise', 'name=\\"lines_fig2_rise'))
    command(tmp_path, "--publish", "--quick", "--only", "01")
    assert sorted(os.listdir(tmp_path / "figures")) == ["lines_fig2_rise.png", "mine.png", "verdicts.png"]


@pytest.mark.slow
def test_only_a_full_publication_replaces_the_result_tables(tmp_path):
    folder = tmp_path / "lib" / "sparsebci" / "course" / "lines" / "published"
    folder.mkdir(parents=True)
    (folder / "old.json.gz").touch()
    source = """\
import pandas as pd
from sparsebci.course import published
if folder := published.destination():
    published.write(folder, "lines", "new", published.Published("f", pd.DataFrame({"a": [1]}), {}))
"""
    add_notebook(tmp_path, "01_a", source)
    command(tmp_path, "--publish", "--quick")
    assert os.listdir(folder) == ["old.json.gz"]
    command(tmp_path, "--publish")
    assert os.listdir(folder) == ["new.json.gz"]

    add_notebook(tmp_path, "02_b")
    command(tmp_path, "--publish", "--only", "02")
    add_notebook(tmp_path, "03_not_run", "1 / 0")
    (folder / "new.json.gz").rename(folder / "old.json.gz")
    command(tmp_path, "--publish", "--from", tmp_path / "results")
    assert os.listdir(folder) == ["new.json.gz"]


def test_publishing_is_all_or_nothing(tmp_path):
    add_notebook(tmp_path, "01_a", "1")
    add_notebook(tmp_path, "02_b", "1 / 0")
    before = contents(tmp_path)
    with pytest.raises(Failure, match="Nothing was published"):
        command(tmp_path, "--publish")
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_simulation_replaces_real_outputs_only_when_told(tmp_path):
    path = add_notebook(tmp_path, "01_a", SOURCE)
    command(tmp_path, "--publish")
    before = contents(tmp_path)
    with pytest.raises(Failure, match="--allow-simulated"):
        command(tmp_path, "--publish", "--dataset", "simulated")
    assert contents(tmp_path) == before
    command(tmp_path, "--publish", "--dataset", "simulated", "--allow-simulated")
    assert "Simulated" in outputs(read_notebook(path))[0].data["text/plain"]


def test_edits_made_during_the_run_survive(tmp_path):
    path = add_notebook(tmp_path, "01_a", "6 * 7")
    command(tmp_path, "--publish")
    path.write_text(path.read_text().replace("Lesson", "Lecture"))
    publish(tmp_path, [path], tmp_path / "results")
    assert "Lecture" in path.read_text() and "42" in path.read_text()

    path.write_text(path.read_text().replace("6 * 7", "6 * 8"))
    before = contents(tmp_path)
    with pytest.raises(Failure, match="changed during the run"):
        publish(tmp_path, [path], Path(tmp_path, "results"))
    assert contents(tmp_path) == before
