"""One tab in Chromium and one in Firefox, behind the same few calls."""

import pytest

from benchmarks import firefox
from runner import chromium

PAGE = '<!doctype html><meta charset="utf-8"><meta name="viewport" content="width=device-width"><body>'


class Tab:
    """Finds elements by CSS selector, and works them with the real mouse and keyboard."""

    def __init__(self, page, folder):
        self.page, self.folder, self.press = page, folder, page.keyboard.press

    def open(self, html, width=1000):
        (self.folder / "page.html").write_text(PAGE + html, encoding="utf-8")
        self.visit(self.folder / "page.html", width)

    def visit(self, path, width=1000):
        self.page.set_viewport_size({"width": width, "height": 800})
        self.page.goto(path.as_uri())
        self.until("!document.querySelector('[data-choice]:not(:has(.sbx-built))')")

    def until(self, condition):
        self.page.wait_for_function(condition)

    def all(self, selector, expression="each.textContent"):
        return self.page.evaluate(
            f"it => [...document.querySelectorAll(it)].map(each => {expression})", selector
        )

    def one(self, selector, expression="each.textContent"):
        (value,) = self.all(selector, expression)
        return value

    def click(self, selector, across=0.5):
        box, before = None, {}
        while box != before:  # JupyterLab lays cells out as they come into view
            self.one(selector, "each.scrollIntoView({block: 'center', behavior: 'instant'})")
            before = self.one(selector, "each.getBoundingClientRect().toJSON()")
            self.frames(5)
            box = self.one(selector, "each.getBoundingClientRect().toJSON()")
        self.page.mouse.move(box["x"] + across * box["width"], box["y"] + box["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.up()

    def set(self, label, index):
        """Put a menu or a slider at an index."""
        change = "['input', 'change'].forEach(kind => each.dispatchEvent(new Event(kind)))"
        self.one(
            f"[aria-label='{label}']", f"(each[each.options ? 'selectedIndex' : 'value'] = {index}, {change})"
        )

    def frames(self, count):
        self.page.evaluate(
            "async count => { while (count--) await new Promise(requestAnimationFrame) }", count
        )


@pytest.fixture(scope="module", params=[chromium, firefox], ids=["chromium", "firefox"])
def engine(request):
    """The module that starts the browser."""
    if request.param is firefox and not firefox.find_firefox():
        pytest.skip(firefox.NO_FIREFOX)
    if request.param is chromium and not chromium.find_chromium():
        pytest.skip(chromium.NO_CHROMIUM)
    return request.param


@pytest.fixture(scope="session")
def firefox_page():
    """It is slow to start, so all tests share one."""
    with firefox.new_page() as page:
        yield page


@pytest.fixture(scope="module")
def shared_page(engine, request):
    """Chromium lasts for one module only, as other modules start a Playwright of their own."""
    if engine is firefox:
        yield request.getfixturevalue("firefox_page")
        return
    with chromium.new_page() as page:
        page.faults = []
        page.on("pageerror", lambda fault: page.faults.append(fault))
        yield page


@pytest.fixture
def tab(shared_page, tmp_path):
    """A test that takes this runs in both browsers, and fails if a script does."""
    shared_page.faults.clear()
    tab = Tab(shared_page, tmp_path)
    yield tab
    shared_page.goto("about:blank")
    assert shared_page.faults == []
