"""What the answers say of each toy is what its caption says, on every computer and on the pages."""

import importlib
import re
from unittest import mock

import numpy as np
import pytest

from runner import ROOT
from runner.notebooks import find_notebooks, has_tag, read_notebook
from sparsebci.plots.explorers.toy import Explorer

# A notebook, its lesson, and how its toy's cell ends. Then, for each setting that the text names: words of
# the questions or answers, and what the toy's caption must say there.
TOYS = {
    ("00", "basics", "study.toy()"): [
        ({"angle": 0}, "Only to 55%", "55%"),
        ({"angle": 45}, "it gives 51%", "51%"),
        ({"angle": 135}, "At 135° it reaches 91%", r"-0.71 × channel 1 \+0.71 × channel 2 .* 91%"),
    ],
    ("00", "basics", "study.explore_leak(outcomes)"): [
        ({"n_channels": 64}, "A perfect BCI, at 100%", "all trials: 100 "),
        ({"n_channels": 2}, "honest test scores 65%", r"each fold: 65 \[50, "),
    ],
    ("01", "yong", "study.toy()"): [
        ({"rho": 0}, "from 0.18", "variance is 0.18"),
        ({"rho": 0.22}, "At 0.24", r", -0.07\)"),
        ({"rho": 0.24}, "At 0.24", r"\(0.66, 0.00\)"),
        ({"rho": 0.4}, "to 0.26", r"\(0.66, 0.00\).* 0.26"),
    ],
    ("02", "arvaneh", "study.toy()"): [({"gain": 4}, "costs only 0.25", "alone costs 0.25")],
    ("03", "zhou", "study.toy()"): [
        ({"rho": 1}, "CSP's own direction", r"\(0.88, -0.48\)"),
        ({"rho": 0.8}, "At ρ = 0.8", r"\(0.97, -0.23\)"),
        ({"rho": 0.62}, "0.6, where", r", -0.03\)"),
        ({"rho": 0.6}, "0.6, where", r"\(1.00, 0.00\)"),
    ],
    ("04", "shin", "study.toy()"): [
        ({"angle": 38}, "It costs 1.", "uses 1 of the atoms and costs 1.000"),
        ({"angle": 47}, "flips from A to B", "Class A"),
        ({"angle": 50}, "flips from A to B", "Class B"),
        ({"angle": -4}, "At −4°", "uses 2 of the atoms and costs 1.171"),
    ],
    ("05", "spueler", "study.toy()"): [
        ({"weight": 0, "shared": 0.8}, "weights 0 and −0.8", "error is 0.92"),
        ({"weight": -0.8, "shared": 0.8}, "−0.8, by far", "error is 0.39.*best weight gives 0.39"),
        ({"weight": 0, "shared": 0}, "At 0, nothing", "alone has 0.92, and the best weight gives 0.92"),
        ({"weight": -1, "shared": 1}, "with an error of 0.00", "error is 0.00"),
    ],
}


def shown_by(code, variables):
    with mock.patch.object(Explorer, "show", autospec=True) as show:
        exec(code, variables)
    return show.call_args.args[0]


def toy_and_text(number, lesson, last_line):
    cells = read_notebook(find_notebooks(ROOT, [number])[0]).cells
    at = next(index for index, cell in enumerate(cells) if cell.source.endswith(last_line))
    study = importlib.import_module(f"sparsebci.course.{lesson}").Study(seed=7, n_jobs=1)
    variables = {"np": np, "study": study}
    for cell in cells[:at]:
        if has_tag(cell, "build"):
            exec(cell.source, variables)
    assert has_tag(cells[at + 2], "answer")
    return shown_by(cells[at].source, variables), cells[at + 1].source + cells[at + 2].source


def stops_on_the_page(toy):
    """Every setting that the page draws in advance."""
    blank = np.zeros((8, 8, 4), np.uint8), ""
    with mock.patch.object(toy, "render", return_value=blank) as render:
        toy.frames_html()
    return [call.kwargs for call in render.call_args_list]


@pytest.mark.parametrize("data", ["real_data", "data_folder"])
@pytest.mark.parametrize("where", TOYS, ids=" ".join)
def test_the_answers_are_the_toys_numbers_at_stops_of_its_sliders(where, data, request):
    request.getfixturevalue(data)
    toy, text = toy_and_text(*where)
    stops = stops_on_the_page(toy)
    for setting, words, caption in TOYS[where]:
        assert setting in stops and words in text
        assert re.search(caption, toy.draw(**setting).caption)


def test_the_trials_and_the_size_that_shins_text_names_can_be_reached(data_folder):
    study = importlib.import_module("sparsebci.course.shin").Study(n_jobs=1).worked
    toy = shown_by("study.explore()", {"study": study})
    n_features, stops = len(study.coded[0].target), stops_on_the_page(toy)
    assert {stop["trial"] for stop in stops} >= set(study.best_and_worst)
    assert n_features + 2 in {stop["n_train"] for stop in stops}
    assert f"{n_features} features, {len(study.coded) - 1} atoms, {n_features} used" in toy.render()[1]


def test_shins_worked_example_hears_the_two_motor_areas_and_is_classified_rightly(real_data):
    study = importlib.import_module("sparsebci.course.shin").Study(n_jobs=1).worked
    patterns = study.trials.csp(np.arange(len(study.coded))).patterns_
    assert [study.trials.info["ch_names"][at] for at in np.abs(patterns).argmax(axis=1)] == ["CP3", "CP4"]
    assert study.coded[study.best_and_worst[0]].margin > 0.5
