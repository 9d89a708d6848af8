"""What we ask of our own default. No paper makes these claims."""

from __future__ import annotations

import pandas as pd

from ...evaluation.folds import rows
from ...evaluation.verdicts import LITTLE_LOSS, Claim
from ..findings import Lines, change, versus
from ..study import Results
from .protocol import AT_EVERY_COUNT, AT_THE_BUDGET, BUDGET

RIVALS = {
    "random": "random electrodes",
    "motor": "the fixed motor montage",
    "stable": "stable",
    "arvaneh": "Arvaneh's selector",
}
MAIN = ("random", "all", "adapted")
CLAIMS = [
    *(
        Claim(f"With {BUDGET} electrodes, does auto beat {name}?", "auto", key, control=True, key=key)
        for key, name in RIVALS.items()
    ),
    Claim(
        f"With {BUDGET} electrodes, does auto lose little against the whole cap?",
        "auto",
        "all",
        above=LITTLE_LOSS,
        control=True,
        key="all",
    ),
    Claim("Does a decoder do better on its own day than on another?", "same_day", "as_is", control=True),
    Claim("On another day, does adapting help?", "adapted", "as_is", control=True, key="adapted"),
]


def at_the_budget(budgets: pd.DataFrame) -> pd.DataFrame:
    """Each selector with `BUDGET` electrodes, or all of a smaller cap; and the fixed sets."""
    cap = budgets.groupby(["source", "subject"])["n_channels"].transform("max")
    is_fixed = ~budgets["method"].isin([*AT_EVERY_COUNT, *AT_THE_BUDGET])
    table = budgets[is_fixed | (budgets["n_channels"] == cap.clip(upper=BUDGET))]
    order = [*AT_EVERY_COUNT[:-1], *AT_THE_BUDGET, "random", "c3_cz_c4", "motor", "all"]
    parts = [rows(group, method=key) for _, group in table.groupby("source", sort=False) for key in order]
    return pd.concat(parts)


def evidence(results: Results) -> pd.DataFrame:
    """Halves of one sitting say nothing of another day, so they are left out."""
    days = rows(results("second_day"), method="auto", has_days=True)
    return pd.concat([at_the_budget(results("budgets")), days.assign(method=days["way"])])


def summary(lines: Lines) -> tuple[str, str]:
    """What eight electrodes cost, and whether their choice matters."""
    return (
        f"Against the whole cap, our choice of {BUDGET} electrodes {change(lines['all'])}.",
        f"It {versus(lines['random'], 'as many random ones')}.",
    )
