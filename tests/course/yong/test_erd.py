"""The published Fig. 2."""

import numpy as np
import pandas as pd

from sparsebci import load
from sparsebci.course import published
from sparsebci.course.yong import erd


def curves(subject, first, second):
    levels = {"left": first, "right": second}
    return [
        {"subject": subject, "label": label, "time": time, "change": change, "error": 10}
        for label, change in levels.items()
        for time in (1.5, 2.5)
    ]


def test_only_a_fall_of_class_1_below_class_2_is_clear():
    rows = (
        curves("fades", -50, 0) + curves("rises", 0, 500) + curves("both", -50, -45) + curves("other", 0, -50)
    )
    assert erd.fading(pd.DataFrame(rows))["clear"].to_dict() == {
        "fades": True,
        "rises": False,
        "both": False,
        "other": False,
    }


def test_the_person_on_show_has_the_effect_and_is_recomputed(real_data):
    table = published.read("yong", "erd").table
    people = erd.fading(table)
    best = people["margin"].idxmax()
    again = erd.average_power(load("physionet", int(best[1:]), task="left-right", **erd.SPAN))
    assert people["clear"][best] and len(people) == 24
    np.testing.assert_allclose(table[table["subject"] == best]["change"], again["change"], atol=1)
