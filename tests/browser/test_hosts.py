"""An explorer, a toy and a replay in their hosts, in Chromium and Firefox: the keys, menus and saving."""

import numpy as np
import pytest

import made_up_paths as made_up
from benchmarks import browser
from runner import ROOT
from sparsebci.plots.explorers import PathExplorer
from sparsebci.plots.explorers.toy import Control, Explorer, Frame
from tiny_project import DRAW, START, add_notebook

pytestmark = [pytest.mark.slow, pytest.mark.browser]
SMALL = {"Made up": made_up.GROUPS["Made up: 22 channels"]}
LISTEN = """() => {
    window.heard = [];
    jupyterapp.commands.commandExecuted.connect((_, { id }) => heard.push(id));
}"""
NOTEBOOK = "jupyterapp.shell.currentWidget"


def test_typing_picks_a_person_and_accuracy_is_rounded_once(tab):
    table, caps = made_up.made_up(SMALL)
    names = {"P1": "A09", "P2": "A01", "P3": "A02", "P4": "A03", "P5": "S001"}
    table = table.assign(subject=table["subject"].map(names), accuracy=83.854, baseline=81.25)
    caps = {(source, names[subject]): info for (source, subject), info in caps.items()}
    tab.open(PathExplorer(table, caps, symbol="ρ", start=0, method="Mine", baseline="CSP").html())
    tab.one("select", "(window.menu = each).focus()")
    for key in "A02":
        tab.press(key)
    assert tab.one("select", "[each.value, each === menu]") == ["A02", True]
    assert tab.all(".sbx-scores > span[title]")[0] == "A02" and "Mine" in tab.one(".sbx-scores")
    assert tab.all("[data-score] b") == ["83.9%"] * 2
    assert tab.all("[data-score] + span") == [f"{81.25:.1f}%"] * 2

    tab.click(".sbx-curve", 0.999)
    tab.press("ArrowLeft")
    assert tab.one(".sbx-slider", "each.value") == str(len(made_up.VALUES) - 2)
    assert tab.one(".sbx-kept", "each.getAttribute('d')").count("M") == int(tab.one(".sbx-count")) == 1


def test_a_toy_follows_the_keys(tab):
    def draw(level):
        return Frame(np.full((20, 20, 4), [level, 0, 0, 255], np.uint8), f"Level {level}")

    tab.open(Explorer(draw, "Red.", level=Control("level", [0, 100, 200])).frames_html())
    before = tab.one("img", "each.src")
    tab.one("input", "each.focus()")
    tab.press("End")
    tab.until("document.querySelector('.sparsebci-caption span').textContent === 'Level 200'")
    assert tab.one("img", "each.src") != before


def test_jupyterlab_leaves_the_keys_alone_saves_and_reopens_with_still_pictures(tab, tmp_path):
    start = f"import sys; sys.path.append({str(ROOT / 'tests')!r})\nimport made_up_paths, made_up_replays"
    shown = [
        f"made_up_paths.path_explorer(1, {SMALL})",
        "made_up_replays.speller()",
        "Explorer(draw, 'A line.', slope=Control('Slope', range(9))).show()",
    ]
    path, page = add_notebook(tmp_path, "01_a", f"{start}\n{START}{DRAW}", *shown), tab.page
    stills = ".sparsebci-spare img"
    with browser.run_in_lab(path, {}, page):
        page.evaluate(LISTEN)
        for slider in ["[aria-label=ρ]", ".sbx-scrub"]:
            tab.click(slider)
            before = tab.one(slider, "each.valueAsNumber")
            for key in ["ArrowLeft", "ArrowLeft", "a"]:
                tab.press(key)
            assert tab.one(slider, "each.valueAsNumber") == before - 2
        tab.press("Control+s")
        tab.until(f"heard.length && !{NOTEBOOK}.model.dirty")
        assert page.evaluate("() => heard") == ["docmanager:save"]
        assert tab.all(stills, "each.offsetHeight") == [0] * 3

        page.evaluate(
            f"async () => {{ await {NOTEBOOK}.sessionContext.shutdown(); await {NOTEBOOK}.context.save() }}"
        )
        page.goto(page.evaluate("() => `${location.origin}/lab/tree/01_a.ipynb?again`"))
        tab.until("document.body.textContent.split('model not found').length === 4")
        for at in range(3):  # a cell is laid out when it comes into view
            page.evaluate(f"() => {NOTEBOOK}.content.scrollToItem({at + 4})")
            tab.until(f"document.querySelectorAll('{stills}')[{at}]?.offsetHeight > 100")
        assert "model not found" not in tab.one(".jp-Notebook", "each.innerText")
        page.goto("about:blank")
    page.faults.clear()  # JupyterLab reports the lost models
