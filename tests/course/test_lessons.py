"""The notebooks stay lessons."""

import ast
import re

import pytest

from runner import ROOT
from runner.notebooks import code_cells, find_notebooks, has_tag, read_notebook

PARAMETERS = "dataset subjects mode seed interactive files events band window n_jobs task"
NO_LESSON = ["parameters", "setup", "exercise", "check"]


@pytest.mark.parametrize("path", find_notebooks(ROOT), ids=lambda path: path.stem)
def test_a_notebook_has_no_plumbing(path):
    notebook = read_notebook(path)
    parameters, setup, first, *_ = cells = code_cells(notebook)
    assert re.findall(r"(?m)^(\w+) =", parameters.source)[:11] == PARAMETERS.split()
    assert has_tag(setup, "setup") and setup.metadata.jupyter.source_hidden
    assert len(f"{setup.source}\n{first.source}".splitlines()) <= 22
    assert max(len(cell.source.splitlines()) for cell in cells) <= 30
    assert max(len(line) for cell in cells for line in cell.source.splitlines()) < 90
    assert r"\operatorname" not in "".join(cell.source for cell in notebook.cells)  # GitHub refuses it


@pytest.mark.parametrize("path", find_notebooks(ROOT)[1:], ids=lambda path: path.stem)
def test_a_notebook_shows_its_experiment_and_ends_with_the_readers_method(path):
    cells = code_cells(read_notebook(path))
    lesson = [cell for cell in cells if not any(has_tag(cell, tag) for tag in NO_LESSON)]
    bare = [cell for cell in lesson if all(map(is_a_call_on_the_study, ast.parse(cell.source).body))]
    assert len(bare) <= len(lesson) / 2
    assert any(has_tag(cell, "experiment") for cell in cells) and has_tag(cells[-1], "own-method")


def is_a_call_on_the_study(statement):
    return isinstance(statement, ast.Expr) and ast.unparse(statement).startswith("study.")


@pytest.mark.parametrize("path", find_notebooks(ROOT), ids=lambda path: path.stem)
def test_questions_have_answers_and_a_lesson_has_a_summary(path):
    cells = read_notebook(path).cells
    for cell, following in zip(cells, cells[1:], strict=False):
        if re.search(r"(?m)^1\. .*(\n +.*)*\?", cell.source) and not has_tag(cell, "answer"):
            assert has_tag(following, "answer") and following.source.startswith("<details>")
    text = "\n".join(cell.source for cell in cells)
    assert re.search(r"(?m)^## .*Summary", text) and "| symbol |" in text


@pytest.mark.parametrize("path", find_notebooks(ROOT)[:7], ids=lambda path: path.stem)
def test_a_lesson_takes_an_hour_and_opens_with_a_link_to_its_paper(path):
    opening = "\n".join(cell.source for cell in read_notebook(path).cells[:2])
    assert sum(map(int, re.findall(r"(?m)\| (\d+) \|$", opening))) == 60 and "](https://" in opening


@pytest.mark.parametrize("path", find_notebooks(ROOT)[1:7], ids=lambda path: path.stem)
def test_a_lessons_findings_are_computed_from_the_published_table(path):
    code = [cell.source for cell in code_cells(read_notebook(path))]
    assert "study.headline()" in code and "study.findings()" in code
