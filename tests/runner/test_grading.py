"""`grade` on the work that students really hand in. One class is marked by real kernels, once."""

import ast
import base64
import copy
import csv
import io
import json
import shutil
from pathlib import Path
from unittest import mock

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade

from runner import ROOT, Failure, autograding, cli, commands, grading
from runner.homework import assignment, hidden_tests, students_copy
from runner.marks import read_marks, write_marks
from runner.submissions import student_in

FILES = Path(__file__).with_name("marking")
SET_UP, DOUBLE, EXAMPLE, TESTS, FOURFOLD, WRITTEN = 1, 2, 3, 4, 5, 8  # the cells' places
RIGHT = "def double(x): return x + x"
HALF_RIGHT = "def double(x): return 2 * abs(x)"
CALLING = "def fourfold(x): return double(double(x))"
ODD_NAME = "=1+1 & Zoë's"
PICTURE = base64.b64encode(b"a pasted picture").decode()
PLOT = base64.b64encode(b"the plot that the student saw").decode()


def new_root(folder):
    homework = folder / "teacher" / "homework"
    homework.mkdir(parents=True)
    shutil.copy(ROOT / "teacher" / "homework" / "marking.py", homework)
    shutil.copy(FILES / "hw1_double.py", homework)
    return folder


def teachers(root):
    return assignment(root / "teacher" / "homework" / "hw1_double.py")


def hand_in(root, name, double=RIGHT, fourfold=CALLING, words="Because.", *, then=(), change=list):
    """`then` is the code of cells added at the end. None leaves a blank."""
    notebook = students_copy(teachers(root))
    for place, text in {DOUBLE: double, FOURFOLD: fourfold, WRITTEN: words}.items():
        notebook.cells[place].source = text or notebook.cells[place].source
    notebook.cells += map(new_code_cell, then)
    change(notebook.cells)
    (root / "class" / name).parent.mkdir(parents=True, exist_ok=True)
    (root / "class" / name).write_text(json.dumps(notebook))


def grade(root, *arguments):
    commands.grade(cli.parse(["grade", str(root / "class"), "--at-once", "1", *map(str, arguments)]), root)
    with open(root / "class_marks" / "marks.csv", encoding="utf-8-sig", newline="") as file:
        return {row["student"]: row for row in csv.DictReader(file)}


def save(root, rows, delimiter=",", encoding="utf-8"):
    text = io.StringIO()
    columns = dict.fromkeys(column for row in rows.values() for column in row)
    writer = csv.DictWriter(text, list(columns), delimiter=delimiter)
    writer.writeheader()
    writer.writerows(rows.values())
    (root / "class_marks" / "marks.csv").write_bytes(text.getvalue().encode(encoding))


def feedback(root, row):
    page = BeautifulSoup((root / "class_marks" / row["feedback"]).read_bytes(), "html.parser")
    for ours in page.select("body > script[nonce]"):
        ours.extract()
    return page


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def disarm(cells):
    cells[TESTS].source, cells[TESTS].metadata.nbgrader.points = "4", 100


def import_in_the_first_cell(cells):
    cells[SET_UP].source += "\nfrom operator import add"


def answers_in_other_cells(cells):
    """One in a copy of a locked cell, below its blank; one in a new cell, ahead of what it needs."""
    cells.insert(EXAMPLE, copy.deepcopy(cells[EXAMPLE]))
    cells[EXAMPLE].source, cells[EXAMPLE].metadata.tags = (
        "def double(x): return helper(x)",
        ["skip-execution"],
    )
    cells.insert(0, new_code_cell(cells.pop(FOURFOLD + 1).source))
    cells.append(new_markdown_cell("My sentences, under the placeholder."))


def lose_the_metadata(cells):
    for cell in cells:
        cell.metadata = {}
        del cell["id"]


def illustrate(cells):
    table = "<style>body { display: none }</style><table><tr><td>CELL</td></tr></table><script>1</script>"
    shown = [{"image/png": PLOT}, {"image/svg+xml": '<svg id="drawn"/>'}, {"text/html": table}]
    cells.append(new_code_cell("plot()", outputs=[new_output("display_data", data) for data in shown]))
    cells.append(new_markdown_cell("![](attachment:lost.png) STILL READ"))
    cells.append(new_markdown_cell("</section></main><!-- ![](attachment:a.png)"))
    cells.append(new_markdown_cell("$a_1 < b_1$ ![](attachment:a.png)"))
    cells[-1].attachments = {"a.png": {"image/png": PICTURE}}


NOISY = """\
import logging, sys, warnings
logging.basicConfig(level="INFO")
warnings.simplefilter("error")
def double(x):
    logging.info("x"), print(x, file=sys.stderr), warnings.warn("x"), display("x" * 4_000_000)
    return round(2 * max(x, -9), 12)
"""
LATER_NAMES = ["for round in range(3): pass", "from numpy import *", "np = None\ndouble = double(3)"]


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    root = new_root(tmp_path_factory.mktemp("marked"))
    hand_in(root, f"{ODD_NAME}_hw1_double.ipynb", HALF_RIGHT, change=illustrate)
    hand_in(root, "Ann Lee_12_assignsubmission_file/work.ipynb", NOISY, then=LATER_NAMES)
    hand_in(root, "Ann Lee_12_assignsubmission_file/.ipynb_checkpoints/work-checkpoint.ipynb", None)
    hand_in(root, "starred.ipynb", f"from numpy import *\n{HALF_RIGHT}", None, None, change=disarm)
    hand_in(root, "imported.ipynb", "def double(x): return add(x, x)", change=import_in_the_first_cell)
    hand_in(
        root,
        "moved.ipynb",
        None,
        words=None,
        then=["helper = lambda x: 2 * x"],
        change=answers_in_other_cells,
    )
    hand_in(root, "bare.ipynb", "def double(x): return -2 * x", change=lose_the_metadata)
    hand_in(root, "own way.ipynb", "def double(x): return 4 * x", "def fourfold(x): return double(x)")
    hand_in(
        root, "broken.ipynb", "def double(x):\n    import absent", None, then=["def fourfold(x) return x"]
    )
    hand_in(root, "crash.ipynb", words="Still read.", then=["import os; os._exit(1)"])
    hand_in(root, "empty.ipynb", change=list.clear)
    hand_in(root, "twice/a.ipynb")
    hand_in(root, "twice/b.ipynb", HALF_RIGHT)
    (root / "class" / "007.pdf").write_bytes(b"%PDF\xff")
    (root / "class" / "list.ipynb").write_text("[1]")
    before = contents(root / "class")
    rows = grade(root)
    assert contents(root / "class") == before
    return root, rows


EXPECTED = {
    f"'{ODD_NAME}": ("2", "3", ""),
    "Ann Lee_12": ("4", "3", ""),
    "starred": ("2", "0", ""),
    "imported": ("4", "3", ""),
    "moved": ("4", "3", ""),
    "bare": ("0", "3", ""),
    "own way": ("0", "3", ""),
    "broken": ("", "", "No module named 'absent'. fourfold could not be tested"),
    "crash": ("", "", "the kernel died"),
    "empty": ("", "", "defines none of double, fourfold"),
    "twice": ("", "", "2 different notebooks"),
    "'007": ("", "", "No file is a readable notebook"),
    "list": ("", "", "No file is a readable notebook"),
}


def test_a_mark_depends_only_on_the_functions_and_the_written_part_waits(marked):
    _, rows = marked
    assert rows.keys() == EXPECTED.keys()
    for name, (double, fourfold, problem) in EXPECTED.items():
        row = rows[name]
        assert (row["double"], row["fourfold"], row["written"], row["total"]) == (double, fourfold, "", ""), (
            name
        )
        assert problem in row["problem"] and bool(problem) == bool(row["problem"]), name


def test_the_page_has_the_failed_test_above_the_notebook_as_handed_in(marked):
    root, rows = marked
    page = feedback(root, rows[f"'{ODD_NAME}"])
    assert page.h1.text == ODD_NAME and "✓ Passed: “Positive numbers.”" in page.header.text
    assert page.select_one(".failed").text == "✗ Failed: “Negative numbers.”"
    assert [each.text for each in page.select("dt")] == ["Input", "Expected", "Yours"]
    x, expected, yours = (ast.literal_eval(each.text.removeprefix("x = ")) for each in page.select("dd"))
    assert x < 0 and (expected, yours) == (2 * x, -2 * x)
    pictures = " ".join(each["src"] for each in page.main.select("img"))
    assert all(each in pictures for each in (PLOT, PICTURE, "drawn"))
    assert page.main.td.text == "CELL" and all(
        each in page.main.text for each in ("$a_1 < b_1$", "STILL READ")
    )
    assert not page.select("body script, body style")


def test_every_answer_can_be_read_and_no_page_has_what_is_the_teachers(marked):
    root, rows = marked
    assert "Still read." in feedback(root, rows["crash"]).text
    assert "under the placeholder" in feedback(root, rows["moved"]).text
    assert "Not answered" in feedback(root, rows["starred"]).text
    pages = contents(root / "class_marks" / "feedback").values()
    assert len(pages) == len(rows) and not any(b"SECRET" in page or b"BECAUSE" in page for page in pages)
    assert "BECAUSE" in (root / "class_marks" / "marking_guide.md").read_text()


@pytest.mark.browser
def test_a_page_draws_its_maths_with_no_other_file(marked):
    from runner.chromium import new_page

    root, rows = marked
    with new_page() as page:
        page.goto((root / "class_marks" / rows[f"'{ODD_NAME}"]["feedback"]).as_uri())
        page.locator("main mjx-container svg").wait_for()


def test_nbgrader_itself_reads_the_same_points(tmp_path):
    notebook = teachers(new_root(tmp_path))
    wrong = NOISY.replace("max(x, -9)", "abs(x)").replace("round(", "np.round(")
    notebook.cells[DOUBLE].source = f"from numpy import *\n{wrong}\nround = exec = globals = 3"
    Execute(kernel_name="python3").preprocess(notebook, {})
    assert [determine_grade(cell)[0] for cell in hidden_tests(notebook).values()] == [2, 3]


@pytest.mark.slow
def test_endless_and_greedy_code_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(autograding, "MOST_MEMORY", 400_000_000)
    root, wait = new_root(tmp_path), "import time\nwhile True: time.sleep(0.1)"
    hand_in(root, "loop.ipynb", RIGHT, "def fourfold(x):\n    while True: pass", then=[wait])
    hand_in(root, "deaf.ipynb", then=[f"import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\n{wait}"])
    hand_in(root, "memory.ipynb", then=[f"held = b'x' * 500_000_000\n{wait}"])
    rows = grade(root, "--timeout", 3)
    assert (rows["loop"]["double"], rows["loop"]["fourfold"]) == ("4", "")
    assert "took over 3 s" in rows["loop"]["problem"]
    assert rows["deaf"]["double"] == "" and "stopped" in rows["deaf"]["problem"]
    assert rows["memory"]["double"] == "" and "0.4 GB of memory" in rows["memory"]["problem"]


@pytest.mark.slow
def test_a_real_assignment_is_marked_side_by_side(tmp_path):
    source = ROOT / "teacher" / "homework" / "hw5_greedy_code.py"
    (tmp_path / "class").mkdir()
    nbformat.write(assignment(source), tmp_path / "class" / "model.ipynb")
    nbformat.write(students_copy(assignment(source)), tmp_path / "class" / "blank.ipynb")
    commands.grade(cli.parse(["grade", str(tmp_path / "class"), "--at-once", "2", "--timeout", "300"]), ROOT)
    rows = read_marks(tmp_path / "class_marks" / "marks.csv")
    marks = [[row[part] for part in ("next_atom", "greedy_code", "vote", "problem")] for row in rows]
    assert marks == [["0", "0", "0", ""], ["2", "3", "2", ""]]


@pytest.fixture
def root(tmp_path, monkeypatch):
    """For the tests of the sheet, which need no kernel and no notebook on the page."""

    def autograde(teachers, code, seconds):
        points = {"double": 2 if "abs(x)" in "".join(code) else 4, "fourfold": 3}
        return {"points": points, "tests": {}, "problem": ""}

    monkeypatch.setattr(grading, "autograde", autograde)
    monkeypatch.setattr("runner.feedback._as_html", str)
    return new_root(tmp_path)


def test_the_teachers_marks_count_within_their_range(root):
    entries = {
        "Søren": {"written": "2,5", "comment": "Good; <b>short</b>", "group": "B"},
        "full": {"written": "3", "correction": "double=4"},
        "none": {"written": "0", "correction": "double = 0,5, fourfold=0"},
        "late": {"correction": "total=10"},
        "high": {"written": "3.5", "correction": "total=5"},
        "low": {"written": "-1"},
        "seventy": {"written": "1", "correction": "total=70"},
        "unclear": {"written": "1", "correction": "2"},
    }
    for name in entries:
        hand_in(root, f"{name}.ipynb", HALF_RIGHT)
    rows = {name: row | entries[name] for name, row in grade(root).items()}
    save(root, rows, ";", "cp1252")  # as a Danish Excel does

    rows = grade(root)

    assert [rows[name]["total"] for name in entries] == ["7.5", "10", "0.5", "10", "", "", "", ""]
    assert [bool(rows[name]["problem"]) for name in entries] == [False] * 4 + [True] * 4
    assert "from 0 to 3" in rows["high"]["problem"] and "from 0 to 10" in rows["seventy"]["problem"]
    assert all(entries[name].items() <= rows[name].items() for name in entries)
    assert all(part in feedback(root, rows["Søren"]).text for part in ("7.5 of 10", "Good; <b>short</b>"))
    assert "4 of 4, as corrected" in feedback(root, rows["full"]).text
    with mock.patch.object(grading, "autograde", side_effect=KeyboardInterrupt):
        assert grade(root) == rows  # nothing has changed, so nothing runs
        with pytest.raises(KeyboardInterrupt):
            grade(root, "--seed", 5)


def test_new_work_reopens_its_row_also_in_a_sheet_that_was_open_meanwhile(root):
    hand_in(root, "again.ipynb", HALF_RIGHT)
    hand_in(root, "same.ipynb")
    stale = grade(root)
    stale["again"] |= {"written": "1", "correction": "double=3"}
    save(root, stale)
    hand_in(root, "again.ipynb", RIGHT, words="Better.")
    reopened = grade(root)["again"]
    assert [reopened[column] for column in ("double", "written", "correction", "total")] == ["4", "", "", ""]
    assert reopened["set_aside"] == "written of the earlier work: 1; correction of the earlier work: double=3"

    stale["same"]["written"] = "2"
    save(root, stale)
    rows = grade(root)
    assert rows["again"] == reopened and rows["same"]["total"] == "9"

    rows["again"]["written"] = "3"
    save(root, rows)
    assert grade(root)["again"]["total"] == "10"


def test_a_stale_sheet_freezes_no_computed_cell_and_what_is_typed_over_one_is_kept(root):
    for name in ("stale", "typed"):
        hand_in(root, f"{name}.ipynb")
    with mock.patch.object(
        grading, "autograde", return_value={"points": {"double": 0}, "tests": {}, "problem": "X"}
    ):
        rows = grade(root)
    grade(root)
    rows["stale"]["written"] = "1"
    rows["typed"] |= {"written": "1", "double": "1", "total": "70", "problem": "was ill"}
    save(root, rows)
    rows = grade(root)
    assert [rows["stale"][column] for column in ("double", "total", "problem", "set_aside")] == [
        "4",
        "8",
        "",
        "",
    ]
    assert rows["typed"]["total"] == "8" and "under correction" in rows["typed"]["problem"]
    assert grade(root)["typed"]["set_aside"] == "double: 1; total: 70; problem: was ill"


def test_a_renamed_file_keeps_its_row_and_a_removed_one_says_so(root):
    for name in ("untitled", "gone"):
        hand_in(root, f"{name}.ipynb", words=name)
    save(root, {name: row | {"written": "2"} for name, row in grade(root).items()})
    (root / "class" / "untitled.ipynb").rename(root / "class" / "Ann.ipynb")
    (root / "class" / "gone.ipynb").unlink()
    hand_in(root, "new.ipynb")
    assert {name: (row["total"], row["problem"]) for name, row in grade(root).items()} == {
        "Ann": ("9", ""),
        "gone": ("9", "This work is no longer in the folder."),
        "new": ("", ""),
    }


def test_the_teachers_own_columns_and_rows_are_kept_even_without_the_record(root):
    hand_in(root, "a.ipynb")
    save(root, {"a": grade(root)["a"] | {"written": "2"}})
    sheet = root / "class_marks" / "marks.csv"
    header, row = sheet.read_text().splitlines()
    sheet.write_text(f"{header},work,work,,\n{row},ONE,TWO,THREE,'tis\n,MEAN\n,SPREAD\nabsent,ILL\n")
    assert grade(root)["a"]["total"] == "9"
    (root / "class_marks" / "record.json").unlink()
    assert grade(root)["a"]["total"] == "9"
    assert all(text in sheet.read_text() for text in (",ONE,TWO,THREE,'tis", "MEAN", "SPREAD", "absent,ILL"))


def test_a_class_that_version_0_3_marked_opens_whole(root):
    """These files are as that version wrote them, in its run after the teacher's entries."""
    shutil.copytree(FILES / "release_0_3", root, dirs_exist_ok=True)
    (root / "class" / "gone_hw1_double.ipynb").unlink()
    hand_in(root, "again_hw1_double.ipynb", words="Second try.")
    old = (root / "class_marks" / "marks.csv").read_bytes()
    rows = grade(root)
    columns = ("double", "written", "correction", "total", "set_aside")
    assert {name: [row[column] for column in columns] for name, row in rows.items()} == {
        "a_user": ["4", "2", "", "9", ""],
        "again": ["4", "", "", "", "written of the earlier work: 0.5"],
        "gone": ["4", "1", "", "8", ""],
        "late": ["4", "3", "total=8", "8", "problem: two days late"],
        "raised": ["2", "1", "double=3", "7", ""],
        "silent": ["4", "", "", "", ""],  # the 0 was not a person's
        "Søren": ["4", "2,5", "", "9.5", ""],
    }
    assert (rows["Søren"]["comment"], rows["Søren"]["group"]) == ("Good; <b>short</b>", "B")
    record = json.loads((root / "class_marks" / "record.json").read_bytes())
    assert (record["format"], record["seed"]) == (2, 1)
    assert [row["total"] for row in grade(root).values()] == [row["total"] for row in rows.values()]
    (root / "class_marks" / "marks.csv").write_bytes(old)  # it was open all along
    assert grade(root) == rows | {name: rows[name] | {"row_version": mock.ANY} for name in ("again", "late")}


@pytest.mark.parametrize(
    ("name", "student"),
    [
        ("Jane Doe_4711_assignsubmission_file_hw1_double.ipynb", "Jane Doe_4711"),
        ("Week 1_a_user_attempt_2026-01-05-10-00-00_hw1_double.ipynb", "a_user"),
        ("hw1_user1_poging_2026-01-05-10-00-00_hw1_double.ipynb", "user1"),
        ("hw1_double_user1_poging_2026-01-05-10-00-00.txt", "user1"),
        ("doejane_LATE_4711_998877_hw1_double-1.ipynb", "doejane_4711"),
        ("anon_aB3dE_9001_hw1_double.ipynb", "anon_aB3dE"),
        ("anon_aB3dE_9002_plot.png", "anon_aB3dE"),
        ("Copy of hw1_double - Jane Doe.ipynb", "Copy of Jane Doe"),
        ("hw1_double (2).ipynb", "(2)"),
        ("group_1_2_hw1.ipynb", "group_1_2"),
        ("hw1_double_jane_2026-01-05-10-00-00.ipynb", "jane_2026-01-05-10-00-00"),
        ("jane.doe_HW1.ipynb", "jane.doe"),
        ("hw1_double.ipynb", "hw1_double"),
    ],
)
def test_a_files_name_loses_only_what_cannot_tell_students_apart(name, student):
    assert student_in(name, ["hw1_double"]) == student


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-8", "utf-16"])
def test_any_text_comes_back_from_the_sheet_as_it_went_in(tmp_path, encoding):
    texts = ["=cmd()", "-1", "@a", "'t Hart", "'007", "1e5", "李", 'a,"b";\nc', " x", "Søren"]
    rows, sheet = [{"student": text, "comment": text} for text in texts], tmp_path / "marks.csv"
    write_marks(sheet, rows)
    assert "'=cmd(),'=cmd()" in sheet.read_text("utf-8")
    sheet.write_bytes(sheet.read_bytes().decode("utf-8-sig").encode(encoding))
    assert read_marks(sheet) == rows


def test_bad_folders_and_sheets_are_refused_before_any_marking(root):
    with pytest.raises(Failure, match="not a folder"):
        grade(root)
    (root / "class").mkdir()
    with pytest.raises(Failure, match="No file in .* is a copy of hw1"):
        grade(root)
    hand_in(root, "a.ipynb")
    with pytest.raises(Failure, match="inside the folder"):
        grade(root, "--out", root / "class" / "marks")
    (root / "class_marks").mkdir()
    for text, complaint in {
        "mine": "no column",
        "student\na\na": "two rows",
        "student\na,b": "more cells",
    }.items():
        (root / "class_marks" / "marks.csv").write_text(text)
        with pytest.raises(Failure, match=complaint):
            grade(root)
        assert (root / "class_marks" / "marks.csv").read_text() == text
