"""Move every slider in Chromium: in a live JupyterLab, and on the site with the network blocked.

ipywidgets swallows a callback's errors, so a notebook that runs proves nothing about its sliders.
"""

import os
import re
from pathlib import Path
from unittest import mock
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from benchmarks.sliders import time_notebook
from runner import ROOT, browser, cli, commands
from runner.browser import EXPLORER
from runner.environment import anchor_paths
from runner.notebooks import code_cells, note, outputs, read_notebook
from tiny_project import DRAW, START, add_course, add_notebook

pytestmark = [
    pytest.mark.browser,
    pytest.mark.skipif(not browser.find_chromium(), reason=browser.NO_CHROMIUM),
]
course = pytest.mark.parametrize(
    "path", sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb")), ids=lambda path: path.stem
)
LAB_ERRORS = (
    '.jp-Notebook :is([data-mime-type="application/vnd.jupyter.stderr"], .jupyter-widgets-error-widget)'
)


def assert_calm(move):
    assert not move.caption.startswith("Error"), move.caption
    assert move.jump < 2, f"the layout jumped: {move}"


def check_explorer(explorer):
    """The main slider changes picture and caption; no control fails or moves the page."""
    main, *others = browser.sliders(explorer)
    start, last = browser.slider_position(main)
    move = browser.drag(explorer, main, 0 if start > last / 2 else last)
    assert_calm(move)
    assert move.picture_changed and move.caption_changed, f"the slider did too little: {move}"
    for slider in others:
        start, last = browser.slider_position(slider)
        assert_calm(browser.drag(explorer, slider, 0 if start > last / 2 else last, patience=10))
    for menu in explorer.locator("select").all():
        other = menu.evaluate("menu => (menu.selectedIndex + 1) % menu.length")
        if other != menu.evaluate("menu => menu.selectedIndex"):
            assert_calm(browser.choose(explorer, menu, other, patience=10))


def check_in_lab(path, **parameters):
    with browser.run_in_lab(path, parameters) as page:
        assert page.locator(LAB_ERRORS).all_text_contents() == []
        shown = "jupyterapp.shell.currentWidget.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
        expected = sum(bool(note(output, "explorer")) for output in page.evaluate(shown))
        explorers, pictures = page.locator(EXPLORER), page.locator(".jp-OutputArea img")
        assert explorers.count() == expected > 0
        before = pictures.count()
        for explorer in explorers.all():
            check_explorer(explorer)
            output = explorer.locator("xpath=ancestor::*[contains(@class, 'jp-OutputArea-child')]")
            assert output.locator("img").count() == 1
        assert pictures.count() == before, "a slider left a picture behind"
        assert page.locator(LAB_ERRORS).all_text_contents() == []
        # What a callback prints, warns or displays goes to the log console, which shows up here.
        assert not page.locator(".jp-LogConsoleStatusItem:visible").count(), "a slider wrote to the log"


def check_on_site(site, path):
    file = site / f"{path.stem}.html"
    executed = read_notebook(site / "executed" / path.name)
    with browser.new_page() as page:
        faults = []
        page.context.set_offline(True)
        page.on("pageerror", faults.append)
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.goto(file.as_uri())
        page.evaluate("MathJax.startup.promise.then(() => true)")
        assert page.locator("mjx-container svg").count()
        broken = page.locator("[data-mjx-error], mjx-container [fill=red]")  # red marks an unknown macro
        assert broken.evaluate_all("all => all.map(each => each.closest('mjx-container').textContent)") == []
        prose = page.locator(".prose").evaluate_all(
            "all => all.map(each => (each = each.cloneNode(true), "
            "each.querySelectorAll('pre, code').forEach(code => code.remove()), each.textContent))"
        )
        assert not re.findall(r".{0,30}(?:\$|```).{0,30}", " ".join(prose)), "raw TeX or Markdown shows"
        assert not page.locator("img:not([alt]), img[alt='']").count()
        explorers = page.locator(EXPLORER).all()
        assert len(explorers) == sum(bool(note(output, "explorer")) for output in outputs(executed)) > 0
        for explorer in explorers:
            check_explorer(explorer)
            assert explorer.locator("img").count() == 1
        assert faults == []
    for name in (file.name, "index.html"):
        check_links(site / name)


def check_links(file):
    for link in BeautifulSoup(file.read_bytes(), "html.parser").select("a[href]:not(.anchor-link)"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = (file.parent / unquote(address.path) if address.path else file).read_text("utf-8")
            assert not address.fragment or f'id="{unquote(address.fragment)}"' in target, link


def build_site(root, out, *arguments):
    with mock.patch.dict(os.environ):
        anchor_paths()
        commands.site(cli.parse(["site", "--out", str(out), *arguments]), root)
    return out


@course
def test_sliders_in_jupyterlab(path):
    check_in_lab(path, n_jobs=1)


@course
def test_the_site_offline(path, tmp_path):
    """Opens the site that SPARSEBCI_SITE names, or else builds this notebook's page."""
    site = os.environ.get("SPARSEBCI_SITE")
    site = (
        Path(site).resolve() if site else build_site(ROOT, tmp_path, "--only", path.stem, "-p", "n_jobs", "1")
    )
    built, committed = (code_cells(read_notebook(each)) for each in (site / "executed" / path.name, path))
    assert [cell.source for cell in built] == [cell.source for cell in committed], "the site is out of date"
    check_on_site(site, path)


def test_a_small_site_links_its_pages(tmp_path):
    path = add_course(tmp_path)
    site = build_site(tmp_path, tmp_path / "my site")
    check_on_site(site, path)
    page = BeautifulSoup((site / "01_a.html").read_bytes(), "html.parser")
    links = [link["href"] for link in page.select(".prose p a, footer a")]
    assert links == ["02_b.html", "docs_terms.html#long-words", "02_b.html"]
    assert page.select_one("details .highlight").text.strip() == "answer = 4"


@pytest.mark.parametrize(
    "drawing, complaint",
    [
        ("draw(slope) if slope == 0 else 1 / 0", "ZeroDivisionError"),
        ("(print('stray') if slope else None) or draw(slope)", "wrote to the log"),
        ("Frame(new_figure('lines', (6, 2 + slope)), str(slope))", "jumped"),
    ],
    ids=["error", "stray output", "jump"],
)
def test_a_broken_slider_is_caught(tmp_path, drawing, complaint):
    explorer = f"Explorer(lambda slope: {drawing}, 'A line.', slope=Control('Slope', range(3))).show()"
    with pytest.raises(AssertionError, match=complaint):
        check_in_lab(add_notebook(tmp_path, "01_a", START + DRAW, explorer))


def test_the_benchmark_counts_the_time_to_draw(tmp_path):
    slow = "import time\ndef slow(slope):\n    time.sleep(0.3)\n    return draw(slope)"
    explorer = "Explorer(slow, 'A line.', slope=Control('Slope', range(4), 1)).show()"
    [row] = time_notebook(add_notebook(tmp_path, "01_a", START + DRAW, slow, explorer))
    assert (row["notebook"], row["explorer"]) == ("01_a", "1: Slope")
    assert row["max_ms"] >= row["median_ms"] >= 300
