"""A lesson's source makes its notebook, its handout and its page, and only a command changes it."""

import os
from unittest import mock

import nbformat
import pytest
from bs4 import BeautifulSoup
from jupytext import TextFileContentsManager
from nbformat.v4 import new_output

from runner import ROOT, Failure, cli, commands
from runner.markers import blank
from runner.notebooks import find_notebooks, read_notebook
from runner.slides import write_decks
from runner.sources import find_sources, fingerprint, lesson_of, read_source
from tiny_project import START, add_notebook, code, step, text

SOURCE = """\
# %% [markdown] slideshow={"slide_type": "slide"}
# # Doubling $\\rho$

# %% [markdown] slideshow={"slide_type": "notes"}
# Say SPOKEN.


# %% tags=["build", "exercise"]
def double(x):
    # why?
    # BEGIN SOLUTION
    return x + x
    # END SOLUTION


# %% tags=["check"]
double = checks.double(double)

# %% [markdown] tags=["slide-only"]
# A SLIDE.

# %%
double(2)

# %%
double(2)
"""


def command(root, *arguments):
    options = cli.parse([str(argument) for argument in arguments])
    with mock.patch.dict(os.environ):
        getattr(commands, options.command)(options, root)


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "notebooks" / "source" / "01_a.py"
    path.parent.mkdir(parents=True)
    path.write_text(SOURCE)
    return path


@pytest.fixture
def notebook(tmp_path, source):
    command(tmp_path, "notebooks")
    return tmp_path / "notebooks" / "01_a.ipynb"


def test_no_committed_notebook_has_drifted_from_its_source():
    made = {path.stem: fingerprint(lesson_of(read_source(path))) for path in find_sources(ROOT)}
    committed = {path.stem: fingerprint(read_notebook(path)) for path in find_notebooks(ROOT)}
    assert committed == made, "Run ./run_all.sh notebooks, or student --record if you edited the notebook."


def test_the_notebook_has_finished_code_and_the_handout_a_gap(tmp_path, notebook):
    command(tmp_path, "student", tmp_path / "class")
    command(tmp_path, "student", tmp_path / "edited", "--keep-edits")
    start = "def double(x):\n    # why?\n    "
    assert read_notebook(notebook).cells[1].source == start + "return x + x"
    for path in (notebook, tmp_path / "class" / notebook.name, tmp_path / "edited" / notebook.name):
        cells = read_notebook(path).cells
        assert len({cell.id for cell in cells}) == len(cells) == 5
        assert path == notebook or cells[1].source == start + "return ...  # your code here"
        assert not any(word in path.read_text() for word in ("SOLUTION", "SPOKEN", "SLIDE"))


@pytest.mark.parametrize(
    ("part", "gap"),
    [
        ("  if x:\n    return 1\n  return 2", "  return ..."),
        ("  x = 'return'", "  ..."),
        ("  def inner():\n    return 1", "  ..."),
    ],
)
def test_a_gap_returns_only_if_its_part_did(part, gap):
    marked = f"def f(x):\n  # BEGIN SOLUTION\n{part}\n  # END SOLUTION\n  pass"
    assert blank(marked) == f"def f(x):\n{gap}  # your code here\n  pass"


def test_unchanged_cells_keep_their_ids_and_outputs(tmp_path, source, notebook):
    before = read_notebook(notebook)
    for number, cell in enumerate(before.cells[1:]):
        cell.outputs = [new_output("stream", text=str(number))]
    nbformat.write(before, notebook)
    replace(source, "x + x", "2 * x")
    command(tmp_path, "notebooks", "--only", "1")
    after = read_notebook(notebook)
    assert "2 * x" in after.cells[1].source and not after.cells[1].outputs
    assert [after.cells[0], *after.cells[2:]] == [before.cells[0], *before.cells[2:]]


def test_saving_in_jupyter_changes_no_source_and_its_edits_are_not_lost(tmp_path, source, notebook):
    jupyter = TextFileContentsManager(root_dir=str(tmp_path))
    model = jupyter.get("notebooks/01_a.ipynb")
    model["content"].cells[0].source = "# Mine"
    jupyter.save(model, "notebooks/01_a.ipynb")
    assert source.read_text() == SOURCE
    with pytest.raises(Failure, match="has edits that its source lacks"):
        command(tmp_path, "notebooks")
    assert "Mine" in notebook.read_text()
    command(tmp_path, "notebooks", "--overwrite")
    assert "Mine" not in notebook.read_text()


def test_recording_keeps_the_markers_and_the_slides(tmp_path, source, notebook):
    replace(notebook, "x + x", "2 * x")
    replace(notebook, "Doubling", "Twice")
    command(tmp_path, "student", "--record")
    expected = SOURCE.replace("x + x", "2 * x").replace("Doubling", "Twice")
    assert source.read_text().replace("\n\n\n", "\n\n").endswith(expected.replace("\n\n\n", "\n\n"))

    replace(source, "Twice", "Ahead")
    command(tmp_path, "student", "--record")
    assert "Ahead" in source.read_text()

    replace(notebook, "def double(x)", "def double(x, y)")
    with pytest.raises(Failure, match="both have edits"):
        command(tmp_path, "student", "--record")
    assert "Ahead" in source.read_text()

    replace(source, "Ahead", "Twice")
    with pytest.raises(Failure, match="between the lines"):
        command(tmp_path, "student", "--record")


def test_recording_keeps_pasted_pictures_and_lines_like_markers(tmp_path, notebook):
    edited = read_notebook(notebook)
    sources = ["a\n%% b\n%%\n\\%% c\n%%time", "x = 1\n# %% tags\ny = 2", "%%time\nx = 1"]
    pasted = text("![Mine](attachment:my%20plot.png)")
    pasted.attachments = {"my plot.png": {"image/png": "iVBORw0KGgo="}}
    edited.cells += [text(sources[0]), code(sources[1]), code(sources[2]), pasted]
    nbformat.write(edited, notebook)
    command(tmp_path, "student", "--record")
    kept = [cell.source for cell in read_notebook(notebook).cells[5:]]
    assert kept == [*sources, "![Mine](data:image/png;base64,iVBORw0KGgo=)"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    # END SOLUTION\n", "", "needs a line"),
        (', "exercise"', "", "belongs in a code cell"),
        ('tags=["check"]', "tags=[check", "name=JSON"),
    ],
)
def test_a_slip_in_a_source_is_named(tmp_path, source, old, new, message):
    replace(source, old, new)
    with pytest.raises(Failure, match=message):
        command(tmp_path, "notebooks")


@pytest.mark.slow
def test_steps_are_checked_and_the_page_folds_them(tmp_path):
    add_notebook(tmp_path, "01_a", START, text("Run me.", "notebook-only"), *step(), "print(double(21))")
    add_notebook(tmp_path, "02_wrong", START, *step("return 3 * x"))
    add_notebook(tmp_path, "03_lax", START, *step(check="None"))
    no_stand_in = code("step('', abs)(lambda f, rng: expect(f(2) == 4, ''))(double)", "check")
    add_notebook(tmp_path, "04_stuck", START, step()[0], no_stand_in, "double(1) + 1")
    command(tmp_path, "student", "--record")
    with pytest.raises(Failure) as failure:
        command(tmp_path, "--check-exercises", "--dataset", "simulated")
    count, wrong, lax, stuck = str(failure.value).split("\n\n")
    assert count == "3 of 4 notebooks failed."
    assert wrong == "02_wrong.ipynb, cell 5 of 5: the solution fails its check. ✗ Not yet. Twice."
    assert lax == "03_lax_handout.ipynb, cell 5 of 5: the blank passes its check."
    assert stuck.startswith("04_stuck_handout.ipynb failed in cell 6 of 6")

    page = commands.write_pages(tmp_path, tmp_path / "results", tmp_path / "pages").with_name("01_a.html")
    page = BeautifulSoup(page.read_bytes(), "html.parser")
    assert "return 2 * x" in page.select_one("details.step:not([open])").text and "42" in page.text
    assert not any(words in page.text for words in ("Correct", "Double it", "Run me", "SOLUTION"))


def test_spoken_prose_stays_in_the_notebook_and_is_the_notes_of_the_slide_before_it(source, tmp_path):
    slide = '# %% [markdown] slideshow={{"slide_type": "slide"}} tags=["slide-only"]\n# {}\n\n'.format
    prose = '# %% [markdown] tags=["spoken"]\n# Long prose.\n\n# %% [markdown]\n# Skipped.\n\n'
    source.write_text(slide("First") + prose + slide("Second"))
    command(tmp_path, "notebooks", "--overwrite")
    [notebook] = find_notebooks(tmp_path)
    assert [cell.source for cell in read_notebook(notebook).cells] == ["Long prose.", "Skipped."]

    [deck] = write_decks(tmp_path, notebook.parent, tmp_path / "decks")
    first, second = BeautifulSoup(deck.read_bytes(), "html.parser").select("section")
    assert first.select_one("aside.notes").extract().text.strip() == "Long prose."
    assert [first.text.strip(), second.text.strip()] == ["First", "Second"]

    source.write_text('# %% tags=["spoken"]\n6 * 7\n')
    with pytest.raises(Failure, match="must be Markdown"):
        read_source(source)
