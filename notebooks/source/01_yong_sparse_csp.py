# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: Yong, Ward and Birch 2008
#     picture: yong_explorer
# ---

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # 01 · Yong: CSP with an ℓ₁ penalty
#
# Can one filter do with 13 electrodes of 118?

# %% [markdown] tags=["spoken"]
# # 01 · Yong: CSP with an ℓ₁ penalty
#
# Common spatial patterns (CSP) gives every electrode a weight, so every electrode must be put on. Yong, Ward and Birch add a
# penalty that drives most weights to exactly zero. On five people they kept 13 of 118 electrodes on average, and lost 3.8 points
# of accuracy.

# %% [markdown] slideshow={"slide_type": "notes"}
# Ask how long it takes to put gel under 118 electrodes. Points are percentage points throughout.

# %% [markdown]
# *X. Yong, R. K. Ward and G. E. Birch, [Sparse spatial filter optimization for EEG channel reduction in brain-computer
# interface](https://scholar.google.com/scholar?q=%22Sparse+spatial+filter+optimization+for+EEG+channel+reduction+in+brain-computer+interface%22),
# IEEE ICASSP, pages 417 to 420, 2008.* [Start here](00_start_here.ipynb) explains CSP, covariances and folds.
#
# | You will | minutes |
# | --- | --- |
# | see why an ℓ₁ penalty makes exact zeros | 10 |
# | build the method, in five steps | 30 |
# | write the paper's experiment, and put your filter through it | 20 |
#
# After that hour come the paper's figures for 33 people, other readings of its text, and a scorecard.

# %% [markdown] tags=["finding"]
# **What we find.** On 33 other people, a sparse filter keeps 30% of the cap and loses 1.0 points. Held to the paper's share of the cap, it loses about as much as the paper's does.
# But as many of CSP's strongest electrodes, with no filter at all, do just as well.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.
#
# As the next cell stands, the results for many people are our published ones. Name data, people, a setting or the full mode there, and all of them are computed anew, for your run alone.

# %% tags=["parameters"]
dataset = "auto"  # or "iia-cov", "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 35)
window = None  # (start, end) in seconds from the cue; None is (0, 3.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"
settings = {}  # arguments of `experiment`, such as {"most_share": 20}

# %% tags=["setup"] jupyter={"source_hidden": true}
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sparsebci import CSP, YongSCSP, course
from sparsebci.course.yong import Study, steps, ten_folds
from sparsebci.evaluation import (
    Claim,
    QuickLDA,
    Tally,
    as_covariances,
    compare_selectors,
    covariances_and_codes,
    cross_validation_splits,
    leads,
    predict_on,
    random_sets,
    restrict,
    rows,
)

plt.style.use("sparsebci.plots.lesson")
parameters = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*parameters, n_jobs, task, settings=settings)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## A quiet filter, and a price for its weights
#
# $$\min_w \; w^\top S_1 w + \rho\,\lVert w\rVert_1$$
#
# $$\text{subject to}\quad w^\top(S_1+S_2)\,w = 1$$
#
# $S_1$, $S_2$: the classes' mean covariances.

# %% [markdown] tags=["spoken"]
# ## 1. Why ℓ₁ makes zeros
#
# Imagining a movement makes a rhythm fade. So the paper seeks one filter $w$ that is as *quiet* as possible in class 1. It also charges a
# price $\rho$ for the **ℓ₁ norm** $\lVert w\rVert_1$, the sum of the absolute weights (equation 2):
#
# $$\min_w \; w^\top S_1 w + \rho\,\lVert w\rVert_1$$
#
# $$\text{subject to}\quad w^\top(S_1+S_2)\,w = 1 .$$
#
# $S_1$ and $S_2$ are the classes' mean covariances, which lesson 00 called $C_1$ and $C_2$. Without the constraint, $w = 0$ would win.

# %% [markdown] slideshow={"slide_type": "notes"}
# At ρ = 0 this is last lesson's CSP: the filter with the smallest share in class 1.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### With two channels
#
# - The constraint is an **ellipse**.
# - The ℓ₁ norm is a **diamond**, with its corners on the axes.

# %% [markdown] tags=["spoken"]
# With two channels, the filters that meet the constraint form an ellipse. The filters with one ℓ₁ norm form a diamond, whose corners lie on the
# axes. The penalty wants a smaller diamond. In this toy the rhythm is in channel 1, and both channels share some noise.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **As ρ grows, does a weight get small, or exactly zero?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Take a vote. A squared penalty would only make it small.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The minimum falls into a kink

# %% slideshow={"slide_type": "-"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Go from 0 to 0.4 slowly. The minimum falls into the kink at 0.24, and stays.
# The small blue dot is CSP. Class 1's variance rises on the way, since channel 2 was there to cancel noise: that is the price of sparsity.

# %% [markdown]
# **Move the slider.** The small blue dot is CSP.
#
# 1. At which ρ does the second weight become zero? Go on to 0.4: does the filter move again?
# 2. Compare class 1's variance at ρ = 0 and at 0.4. Channel 2 holds no rhythm, so what was it for?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. At 0.24, and then it stays. The absolute value gives the curve a kink at each axis, and a larger ρ only deepens the kink. So the zero is exact.
# 2. It rises from 0.18 to 0.26. Channel 2 hears the same noise as channel 1, and CSP subtracted it. That is the price of sparsity.
# </details>

# %% [markdown]
# ## 2. Build it
#
# We take the paper's own route: a general-purpose **solver**, a routine that finds a function's minimum, started from CSP. To keep it quick, we use the twelve electrodes nearest the motor areas.

# %%
X, y = course.small_cap(study.example)
covariances, names = X.covariances, np.array(X.ch_names)  # trials × channels × channels
print(*names)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 1: ρ means nothing without a unit
#
# Scale the class means, so that the diagonal of $S_1 + S_2$ averages 100.

# %% [markdown] tags=["spoken"]
# ### Step 1: the class means, in a fixed unit
#
# Make the signal ten times larger, and the constraint makes $w$ ten times smaller. The variance stays as it was, but the penalty shrinks. So a ρ means nothing
# without a unit.
#
# Average each class's covariances; class 1 is `y == 0`. Then multiply both means by one number, so that the diagonal of $S_1 + S_2$ has a mean of 100.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def class_means(covariances, y):
    """Returns S1 and S2."""
    # BEGIN SOLUTION
    S1, S2 = covariances[y == 0].mean(axis=0), covariances[y == 1].mean(axis=0)
    scale = 100 / np.diag(S1 + S2).mean()
    return scale * S1, scale * S2
    # END SOLUTION


# %% tags=["check"]
class_means = steps.check_class_means(class_means)

# %% [markdown] slideshow={"slide_type": "notes"}
# The paper names no unit. 100 is about what EEG has in squared microvolts, where its range of ρ makes sense.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 2: the objective
#
# $$\underbrace{w^\top S_1 w}_{\text{a good filter}} + \underbrace{\rho\,\lVert w\rVert_1}_{\text{a cheap one}}$$

# %% [markdown] tags=["spoken"]
# ### Step 2: the objective
#
# The **objective** is what we minimise: $w^\top S_1 w + \rho\,\lVert w\rVert_1$. Write it for any $w$, and leave the constraint to the solver.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def objective(w, S1, rho):
    # BEGIN SOLUTION
    return w @ S1 @ w + rho * np.abs(w).sum()
    # END SOLUTION


# %% tags=["check"]
objective = steps.check_objective(objective)

# %% [markdown] slideshow={"slide_type": "notes"}
# The first term wants a good filter, and the second a cheap one.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 3: start from CSP
#
# A solver ends in the nearest valley. So start from the answer at $\rho = 0$.

# %% [markdown] tags=["spoken"]
# ### Step 3: where to start
#
# A solver walks downhill from a first guess, and ends in the nearest valley: a **local minimum**. A good guess is the answer at $\rho = 0$, the CSP
# filter with the *smallest* share in class 1.
#
# `eigh(A, B)` returns the eigenvalues, smallest first, and the eigenvectors as columns. It scales each so that $w^\top B\, w = 1$.

# %% tags=["build"]
from scipy.linalg import eigh


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def csp_filter(S1, S2):
    """The filter that is quietest in class 1, and meets the constraint."""
    # BEGIN SOLUTION
    shares, vectors = eigh(S1, S1 + S2)
    return vectors[:, 0]
    # END SOLUTION


# %% tags=["check"]
csp_filter = steps.check_csp_filter(csp_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# With B = S1 + S2, eigh's scaling is exactly our constraint.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 4: turn the kinks into walls
#
# $|w_i|$ has no slope at zero. Write $w = u - v$, with $u, v \ge 0$:
#
# $$w^\top S_1 w + \rho \sum_i (u_i + v_i)$$
#
# A solver can stop exactly at a wall.

# %% [markdown] tags=["spoken"]
# ### Step 4: remove the kinks
#
# The solver follows slopes, and $|w_i|$ has none at zero, just where we want to end. So write the filter as $w = u - v$, with $u, v \ge 0$, and charge for
# both parts:
#
# $$w^\top S_1 w + \rho \sum_i (u_i + v_i).$$
#
# Writing 3 as 3 − 0 costs 3, and as 5 − 2 it costs 7. So at the minimum one part is 0, and $u_i + v_i = |w_i|$. The kink has become a wall, the bound $u, v \ge 0$, and a solver can stop exactly at a wall.

# %% [markdown] slideshow={"slide_type": "notes"}
# Draw |w| on the board, then the two half-lines u and v. This trick returns in lessons 02 and 04.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The solver sees $z$: $u$ and $v$ end to end

# %% [markdown] tags=["spoken"]
# The solver sees one vector $z$: $u$ and $v$ end to end. `split` makes it from a filter, and `join` gives the filter back. Write the new objective for $z$.


# %% slideshow={"slide_type": "-"} tags=["build"]
def split(w):
    return np.concatenate([np.maximum(w, 0), np.maximum(-w, 0)])


def join(z):
    u, v = np.split(z, 2)
    return u - v


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def split_objective(z, S1, rho):
    # BEGIN SOLUTION
    w = join(z)
    return w @ S1 @ w + rho * z.sum()
    # END SOLUTION


# %% tags=["check"]
split_objective = steps.check_split_objective(split_objective)

# %% [markdown] slideshow={"slide_type": "notes"}
# There is no absolute value left: the penalty is a plain sum.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 5: a general solver, SLSQP

# %% [markdown] tags=["spoken"]
# ### Step 5: solve
#
# **Sequential quadratic programming** replaces the problem by a simpler one near the current guess, solves that, and repeats. SciPy's version is
# called SLSQP.

# %% slideshow={"slide_type": "-"} tags=["build"]
from scipy.optimize import minimize


def slsqp(cost, constraint, start):
    """The z >= 0 near `start` with the least cost(z), such that constraint(z) is 0."""
    z = minimize(
        cost,
        start,
        method="SLSQP",
        bounds=[(0, None)] * len(start),
        constraints={"type": "eq", "fun": constraint},
        options={"maxiter": 1000, "ftol": 1e-10},
    ).x
    return np.where(z > 1e-6, z, 0)  # less than that is rounding


# %% [markdown] slideshow={"slide_type": "notes"}
# The bounds are the walls. Nothing in this function knows about EEG.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Put the pieces together
#
# A cost, a constraint, and a start.

# %% [markdown] tags=["spoken"]
# Now put the pieces together, and return the filter, not $z$. `slsqp` needs three things:
#
# - the cost as a function of $z$ alone: `lambda z: split_objective(z, S1, rho)`;
# - the constraint, likewise: a function that returns its left side minus its right side;
# - a $z$ to start from: CSP's filter, split.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def yong_filter(S1, S2, rho):
    # BEGIN SOLUTION
    def constraint(z):
        return join(z) @ (S1 + S2) @ join(z) - 1

    start = split(csp_filter(S1, S2))
    return join(slsqp(lambda z: split_objective(z, S1, rho), constraint, start))
    # END SOLUTION


# %% tags=["check"]
yong_filter = steps.check_yong_filter(yong_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# This is the whole method.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Electrodes drop out as ρ grows

# %% slideshow={"slide_type": "-"}
S1, S2 = class_means(covariances, y)
for rho in [0, 0.05, 0.2, 1]:
    w = yong_filter(S1, S2, rho)
    print(f"ρ = {rho:<4}  variance in class 1: {w @ S1 @ w:.3f}  keeps", *names[w != 0])

# %% [markdown] slideshow={"slide_type": "notes"}
# Each dropped electrode is paid for in variance.
# This is our filter, on the twelve electrodes nearest the motor areas. Each line is one ρ, and the first is CSP. Ask which electrodes stay to the end, and where they lie.

# %% [markdown]
# ## 3. Try what you built
#
# **Is it right?** It should reach the same objective as the library's `YongSCSP`.

# %%
course.beside_the_library(
    "objective",
    yours=lambda: objective(yong_filter(S1, S2, 0.1), S1, 0.1),
    library=lambda: YongSCSP(rho=0.1, quiet_class=0).fit(X, y).objective_,
    tolerance=0.01,
)

# %% [markdown]
# The library solves the same problem another way. Once the weights' signs are fixed there are no kinks, so it jumps to the bottom of a parabola fitted at the current guess (**Newton's method**). It does that for the weights in use,
# and lets others in one by one. It also tries several starts, so it can find a lower valley than ours. On twelve electrodes that saves little time. It pays
# with a hundred electrodes, and for many values of ρ: see [Solvers](../docs/solvers.md).
#
# ### The paper's experiment
#
# **Does it classify?** The paper's classifier is LDA on one number: the variance of the filtered signal. We now write its whole experiment, as one function from a person's trials to a table.
# Every result in this notebook comes from that function, or from its parts.
#
# It takes the method as an argument, `solve`, which gives a filter for each ρ; `quiet_class=0` asks the library for the paper's class 1. `QuickLDA` answers as scikit-learn's LDA does, only sooner, and a `Tally` counts the right answers over the folds.

# %% tags=["experiment"]
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

lda = QuickLDA()


def library_filters(covariances, y, rhos):
    fits = YongSCSP(quiet_class=0).path(covariances, y, rhos)
    return [fit.filters_[0] for fit in fits]


def classify(features, y, train, test, classifier):
    """Learn from the training trials' features, and answer for the test trials."""
    features = features.reshape(len(y), -1)
    features = features / features[train].mean(axis=0)  # so that the unit can't matter
    return clone(classifier).fit(features[train], y[train]).predict(features[test])


# %% [markdown]
# **Which ρ?** The paper picks each person's ρ by eye, while looking at the accuracy that it then reports. But the best of many noisy numbers is partly luck. A **nested** choice is honest: it tries each ρ in
# folds *inside* the training trials. Our rule then takes the sparsest filter that is within 2 points of the best.

# %% tags=["experiment"]
RHOS = [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1]


def try_rhos(data, splits, rhos=RHOS, solve=library_filters, classifier=lda):
    """A row for each ρ: its accuracy, and the percentage of the cap that it keeps."""
    C, y = covariances_and_codes(data)
    tally = Tally(y, "rho")
    for train, test in splits:
        for rho, w in zip(rhos, solve(C[train], y[train], rhos), strict=True):
            answers = classify(C @ w @ w, y, train, test, classifier)
            tally.add(rho, test, answers, share=100 * np.mean(w != 0))
    return tally.table()


def sparsest_good(tried):
    shortfall = (tried.accuracy.max() - tried.accuracy).round(6)
    return tried.rho[shortfall <= 2].max()


def most_accurate(tried):
    return tried.sort_values(["accuracy", "rho"]).rho.iloc[-1]


# %% [markdown]
# The paper also notes on which side of the head the largest weight lies. Electrodes with odd numbers lie on the left.

# %% tags=["experiment"]
import re


def opposite(electrode, imagined):
    """100 if it lies opposite the imagined hand, else 0; NaN if either has no side."""
    hand = re.fullmatch(r"(left|right)([ _]?(hand|fist))?", imagined.lower())
    if not (hand and re.fullmatch(r"[AFCTPOI][A-Zp]{0,2}(\d+|z)", electrode)):
        return np.nan
    return 100 * (electrode[-1] in {"left": "02468", "right": "13579"}[hand[1]])


# %% [markdown]
# Now the experiment. The test is ten folds, repeated ten times (`ten_folds`; a recording of under 100 trials gets three repeats). The sparse filter, **SCSP**, has three rivals. One is CSP.
# **CSPv** has no filter, and takes the variances at the two electrodes with the largest CSP weights. The last does the same with as many electrodes as SCSP keeps.


# %% tags=["experiment"]
def experiment(
    data,
    solve=library_filters,
    rhos=RHOS,
    rule=sparsest_good,
    most_share=100,  # percent of the cap that the chosen ρ may keep
    by_eye=False,
    classifier=lda,
    n_repeats=10,
    attempt=try_rhos,  # an argument, so that the readings can share its work
):
    """The paper's Table 1 for one person."""
    X = as_covariances(data)
    C, y = covariances_and_codes(X)
    class_1 = min(X.event_id, key=X.event_id.get)
    power = np.diagonal(C, axis1=1, axis2=2)
    splits = ten_folds(X, n_repeats, seed)
    if by_eye:  # on the very folds that are reported
        tried = attempt(X, splits, rhos, solve, classifier)

    tally = Tally(y, "method", by_fold="n_channels")
    for train, test in splits:
        if not by_eye:
            inner = cross_validation_splits(X[train], 5)
            tried = attempt(X[train], inner, rhos, solve, classifier)
        rho = rule(tried[tried.share <= max(most_share, tried.share.min())])
        dense, sparse = solve(C[train], y[train], [0, rho])
        strongest, n_kept = np.argsort(-abs(dense)), np.count_nonzero(sparse)
        features = {
            "csp": C @ dense @ dense,
            "cspv": power[:, strongest[:2]],
            "csp_weights": power[:, strongest[:n_kept]],
        }
        for method, F in features.items():
            tally.add(method, test, classify(F, y, train, test, classifier))

        answers = classify(C @ sparse @ sparse, y, train, test, classifier)
        peak = X.ch_names[abs(sparse).argmax()]
        size = {"n_channels": n_kept, "dropped": 100 * np.mean(sparse == 0)}
        tally.add(
            "scsp", test, answers, rho=rho, opposite=opposite(peak, class_1), **size
        )
        tally.keep("scsp", peak=peak)
    return tally.table()


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your filter
# One filter, its variance, LDA, ten folds.

# %% [markdown]
# Your filter goes through it like any other. SLSQP is slow, so it gets the twelve electrodes, one ρ and one repeat.


# %% slideshow={"slide_type": "-"}
def my_filters(covariances, y, rhos):
    return [yong_filter(*class_means(covariances, y), rho) for rho in rhos]


table = experiment(X, solve=my_filters, rhos=[0.1], n_repeats=1)
course.show_scores(table.assign(source=X.info["description"]))

# %% [markdown] slideshow={"slide_type": "notes"}
# SCSP is the sparse filter. CSPv has no filter: it takes the variances at CSP's two strongest electrodes, and the last rival at as many as SCSP keeps. The filter is learnt anew
# in every fold. Point at the intervals: they overlap, so one person seldom settles anything.

# %% [markdown]
# One person seldom settles which method is better: see how wide the intervals are.
#
# **What does ρ do?** `explore_path` takes any function that makes filters, and any values.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Which electrodes survive longest?


# %% slideshow={"slide_type": "-"}
def solve(covariances, y, rho):
    return yong_filter(*class_means(covariances, y), rho)


values, folds = [0, 0.02, 0.05, 0.1, 0.2, 0.5, 1], lambda data: ten_folds(data, 1, seed)
course.explore_path(X, solve, values, splitter=folds, interactive=interactive)

# %% [markdown] slideshow={"slide_type": "notes"}
# Ask for a guess first. The filter is quiet in class 1, and imagining a hand quietens the opposite side of the head. Switch between filter and pattern as the electrodes go: the filter
# shrinks, while the pattern, which shows where its source lies, hardly moves.

# %% [markdown]
# ## 4. The paper's figures and table
#
# From here on the library's solver does the work, on the whole cap. First the experiment runs in full, on one person.

# %%
mine = experiment(study.example, **settings)
study.beside_published(mine)

# %% [markdown]
# ### Table 1
#
# `study.results` gives the same table for everyone. The paper's own five people, data set IVa, are not open to us, so the published run has two other sets.
#
# - **IIa**: nine people imagine moving the left or the right hand; 22 electrodes.
# - **PhysioNet**: 24 people imagine moving a hand, or rest; 64 electrodes. We chose this task *after* left against right had left most of them at chance.

# %%
course.paper_table("yong_table1")

# %% tags=["experiment"]
results = study.results("table_1", experiment)

# %%
course.person_table(
    results,
    ["csp", "scsp", "cspv"],
    counts=["scsp"],
    details=["rho", "peak"],
    paper={"iva": "yong_table1"},
)

# %% [markdown]
# ### Fig. 1: the weights

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Fig. 1: most weights become zero

# %% slideshow={"slide_type": "-"}
fits = YongSCSP(quiet_class=0).path(study.example, None, [0, 0.1])
info = study.example.info

fig, grid = plt.subplots(2, 3, width_ratios=[2, 1, 1], sharex="col")
for (stems, left, right), fit in zip(grid, fits, strict=True):
    sign = np.sign(fit.patterns_[0] @ fits[0].patterns_[0])  # a filter's sign is free
    w = sign * fit.filters_[0] / abs(fit.filters_[0]).max()
    stems.stem(np.flatnonzero(w), w[w != 0], basefmt=" ")
    stems.axhline(0, color="grey", lw=1)
    stems.set(title=f"ρ = {fit.rho}: {np.count_nonzero(w)} weights", ylim=(-1.1, 1.1))
    course.scalp_map(left, w, info, "filter")
    colours = course.scalp_map(right, sign * fit.patterns_[0], info, "pattern")
stems.set_xlabel("electrode")
fig.colorbar(colours, ax=grid, label="value / largest", ticks=[-1, 0, 1], shrink=0.7)
alt = "CSP's weights above sparse CSP's few, as stems and on the scalp."
course.show_figure(fig, study.example, alt, "yong_fig1_weights")

# %% [markdown] slideshow={"slide_type": "notes"}
# Above is CSP, and below the sparse filter. It is not CSP with its small weights cut off: the others are fitted anew. The two patterns look alike, so both filters listen to the same source.

# %% [markdown]
# A sparse filter is not CSP with its small weights cut off. The others are fitted anew, to cancel noise as well as they can.
#
# ### Fig. 2: the rhythm fades
#
# Does such a filter hear a rhythm fade? We follow its output's power over time, in held-out trials. That needs time series, and a rest before each cue, so for PhysioNet we take left against right.

# %% tags=["experiment"]
from scipy.ndimage import uniform_filter1d


def power_over_time(epochs, rho=0.1):
    """Each class's power after the filter, in percent change from before the cue."""
    signals, codes, times = epochs.get_data(), epochs.events[:, 2], epochs.times
    during = signals[:, :, (times >= 0) & (times <= 3.5)]
    power = np.empty((len(signals), len(times)))
    for train, test in cross_validation_splits(epochs, 10):
        fit = YongSCSP(rho, quiet_class=0).fit(during[train], codes[train])
        power[test] = (fit.filters_[0] @ signals[test]) ** 2 / fit.scale_**2
    rate = epochs.info["sfreq"]
    power = uniform_filter1d(power, round(0.4 * rate), axis=1)
    change = 100 * (power / power[:, times < 0].mean() - 1)

    curves = []
    for label in sorted(epochs.event_id, key=epochs.event_id.get):
        own = pd.DataFrame(change[codes == epochs.event_id[label]])
        curve = {"time": times, "change": own.mean(), "error": 1.96 * own.sem()}
        curves.append(pd.DataFrame(curve)[:: round(0.1 * rate)].assign(label=label))
    return pd.concat(curves)


def margin(own):
    """How far class 1's band lies below zero and below class 2's, from 1 to 3 s."""
    during = own[own.time.between(1, 3)].groupby("label", sort=False)
    first, second = during[["change", "error"]].mean().itertuples()
    return min(0, second.change - second.error) - (first.change + first.error)


people = study.with_time_series(task="left-right")
curves = study.results("erd", power_over_time, people=people, window=(-1, 4))


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Fig. 2: the filter hears a rhythm fade


# %% slideshow={"slide_type": "-"}
if len(curves):
    margins = curves.groupby("subject")[["label", "time", "change", "error"]].apply(
        margin
    )
    best = curves[curves.subject == margins.idxmax()]
    fig, ax = plt.subplots()
    for label, own in best.groupby("label", sort=False):
        ax.plot(own.time, own.change, label=label)
        low, high = own.change - own.error, own.change + own.error
        ax.fill_between(own.time, low, high, alpha=0.2)
    ax.axhline(0, color="grey", lw=1)
    ax.set(xlabel="seconds from the cue", ylabel="change in power (%), 95% interval")
    ax.set_title(
        f"{margins.idxmax()}, picked as the clearest of {len(margins)}. "
        f"The effect is clear in {sum(margins > 0)} of them."
    )
    ax.legend()
    course.show_figure(fig, best, "Each class's power over time.", "yong_fig2_erd")

# %% [markdown] slideshow={"slide_type": "notes"}
# After the cue, class 1's power falls, as the filter was asked to find. Then read the title aloud: this is the best of 24 people. Papers seldom show their typical person.

# %% [markdown]
# A chosen picture proves little, so we turn to everyone.
#
# ### What does sparsity cost?
#
# The paper describes a trade-off, and we draw it: the same folds, at many fixed values of ρ. The **second filter**, quiet in class 2, is one that the authors tried and discarded.

# %% tags=["experiment"]
STOPS = [0, *(float(f"{rho:.2g}") for rho in np.geomspace(0.001, 1, 43))]
FEW_STOPS = [0.001, 0.0032, 0.01, 0.032, 0.1, 0.32, 1]


def sweep(data, solve=library_filters, classifier=lda, n_repeats=10):
    """A row for each ρ: the sparse filter, two rivals, and weights for the explorer."""
    C, y = covariances_and_codes(data)
    power = np.diagonal(C, axis1=1, axis2=2)
    tally = Tally(y, "method", "value")
    for train, test in ten_folds(data, n_repeats, seed):
        path = solve(C[train], y[train], STOPS)
        strongest, scored = np.argsort(-abs(path[0])), []
        for rho, w in zip(STOPS, path, strict=True):
            n_kept = np.count_nonzero(w)
            scored.append(("yong", rho, C @ w @ w, n_kept))
            scored.append(("csp_weights", rho, power[:, strongest[:n_kept]], n_kept))
        swapped = solve(C[train], 1 - y[train], FEW_STOPS)
        for rho, w in zip(FEW_STOPS, swapped, strict=True):
            scored.append(("second", rho, C @ w @ w, np.count_nonzero(w)))
        for method, rho, F, n_kept in scored:
            answers = classify(F, y, train, test, classifier)
            tally.add((method, rho), test, answers, n_channels=n_kept)
    for rho, w in zip(STOPS, solve(C, y, STOPS), strict=True):  # only to be drawn
        pattern = C.mean(axis=0) @ w
        tally.keep(("yong", rho), filters=[w], patterns=[pattern / abs(pattern).max()])
    return tally.table()


swept = study.results("sweep", sweep)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### What does sparsity cost?

# %% slideshow={"slide_type": "-"}
labels = {
    "yong": "sparse CSP",
    "second": "second filter",
    "csp_weights": "as many of CSP's strongest",
}
groups = swept.groupby("source", sort=False)
fig, grid = plt.subplots(len(groups), 3, sharex=True, sharey="col", squeeze=False)
for (accuracy, change, count), (source, group) in zip(grid, groups, strict=True):
    path = group[group.value > 0]  # a logarithmic axis has no 0
    means = path.pivot_table("accuracy", "value", "method")
    for method, label in labels.items():
        accuracy.semilogx(means[method].dropna(), label=label)
    course.mark_chance(accuracy, group.chance.mean())
    csp = rows(group, method="yong", value=0)
    course.draw_leads(change, leads(rows(path, method="yong"), csp, "value"))
    kept = rows(path, method="yong").pivot_table("n_channels", "value", "subject")
    count.plot(kept, color="C0", lw=0.8, alpha=0.4)
    accuracy.set_ylabel("accuracy (%)")
    change.set(ylabel="points over CSP", title=source)
    count.set_ylabel("electrodes")
for ax in grid[-1]:
    ax.set_xticks([0.001, 0.01, 0.1, 1], ["0.001", "0.01", "0.1", "1"])
    ax.set_xlabel("ρ")
fig.legend(*accuracy.get_legend_handles_labels(), loc="outside upper center", ncols=3)
alt = "Mean accuracy, its difference from CSP, and each person's electrodes, against ρ."
course.show_figure(fig, swept, alt, "yong_rho_trade_off")

# %% [markdown] slideshow={"slide_type": "notes"}
# The paper's five people are not open to us. These are IIa's nine, left against right hand, and 24 of PhysioNet, imagery against rest.
# Read the middle panel. It subtracts each person's own CSP accuracy before it averages, since people differ far more than methods do. The band is a 95% interval. The first electrodes are free,
# and the last few are dear.

# %% [markdown]
# People differ far more than methods do. So the middle panel is **paired**: it subtracts each person's own CSP accuracy before it averages, and its band is a 95% interval.
# In the published run, accuracy holds until about ρ = 0.05, when most electrodes have gone, and then falls.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Could one person's curve tell you their best ρ?

# %% slideshow={"slide_type": "-"}
explorer = study.explore(swept)  # afterwards, .value and .channels hold your choice
explorer

# %% [markdown] slideshow={"slide_type": "notes"}
# Have them watch the width of the band as you go through the menu: it is wider than most bumps, so the highest point is partly luck. Then take a few of PhysioNet's people to a large ρ.
# The last electrodes often lie on the forehead or at the back of the head, where no hand is moved: the cue on the screen moves the eyes, and is seen.

# %% [markdown]
# **Move the slider,** and go through the people in the menu.
#
# 1. Could one person's curve tell you their best ρ?
# 2. Take a few of PhysioNet's people far to the right. Where do the last electrodes lie?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Hardly. The band is wider than most of the curve's bumps, so its highest point is partly luck.
# 2. Often on the forehead, near the eyes, or at the back of the head, which sees the cue. No hand is moved there. The appendix follows this up.
# </details>

# %% [markdown]
# ## 5. Other readings
#
# Here are the paper's claims, as data. Each names two methods of our tables, and the paper's own number. We take "little" to mean under 5 points.

# %% tags=["scorecard"]
little = Claim(
    "Sparse CSP loses little against CSP", "scsp", "csp", -3.8, "Table 1", above=-5
)
two = Claim("It beats CSP's two strongest electrodes", "scsp", "cspv", 8.8, "Table 1")
most = Claim(
    "It drops most of the cap", "scsp", None, 89, "Table 1", "dropped", above=50
)
as_many = Claim(
    "It beats as many of CSP's strongest", "scsp", "csp_weights", paper="text"
)
first = Claim("The first filter beats the second", "yong", "second", paper="text")
side = Claim("Its peak lies opposite the hand", "scsp", None, 60, "text", "opposite", 50)

# %% [markdown]
# "By eye" is no recipe. To run it we had to make three choices, and another reader could have made others. Each combination is a **reading** of the paper. We run all twelve, with one repeat of the
# folds instead of ten. `remembered` lets them share the solver's work.
#
# | choice | ours | others |
# | --- | --- | --- |
# | where ρ is chosen | nested | by eye, on the folds that are reported |
# | the rule | the sparsest that is good | the most accurate |
# | the limit on the share of the cap | none: 100% | 25%; or 11%, the paper's mean |

# %% tags=["experiment"]


def all_readings(data, solve=library_filters, **settings):
    X, solve, tables = as_covariances(data), course.remembered(solve), []
    shared = {"n_repeats": 1, "attempt": course.remembered(try_rhos)}
    rules = {"sparsest good": sparsest_good, "most accurate": most_accurate}
    for where, rule, share in product(["nested", "by eye"], rules, [100, 25, 11]):
        reading = {"by_eye": where == "by eye", "rule": rules[rule], "most_share": share}
        table = experiment(X, solve, **settings | reading | shared)
        tables.append(table.assign(chosen=where, rule=rule, limit=f"{share}%"))
    return pd.concat(tables)


ours = {"chosen": "nested", "rule": "sparsest good", "limit": "100%"}
readings = study.readings(study.results("readings", all_readings), ours)

# %% [markdown]
# **Guess first:** which of the three choices moves the loss most? Then use the menus. `readings.effects(little)` gives the numbers.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Guess first: which choice moves the result?

# %% slideshow={"slide_type": "-"}
readings.explore(little, "yong_readings")

# %% [markdown] slideshow={"slide_type": "notes"}
# The paper chose ρ by eye, which can be read in many ways. Each column is one reading, and the squares say which choices it makes. The limit on the cap matters most: the readings sort by it.
# Choosing by eye adds a few points that aren't there, enough to make the sparse filter seem to beat CSP.

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answer</summary>
#
# The limit on the cap matters most: in the published run the readings go from -6.9 to +2.3, and the four worst all have the tightest limit. A limit of 25% keeps 11% of the cap on average,
# as the paper did, and loses 3.6 points where the paper loses 3.8.
#
# Choosing by eye comes next. With no limit it adds 3.5 points to our reading, and makes the sparse filter seem to *beat* CSP. That gain is luck, picked from the test trials.
# </details>

# %% [markdown]
# ## 6. Scorecard
#
# A claim **holds** if our whole 95% interval is on its side. [Verdicts](../docs/verdicts.md) has the rule. The two filters are compared at ρ = 0.1.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Scorecard

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
both_filters = swept.query("value == 0.1 and method != 'csp_weights'")
claims = [little, most, two, as_many, first, side]
study.scorecard(claims, pd.concat([results, both_filters]), readings)

# %% [markdown] slideshow={"slide_type": "notes"}
# A claim holds if our whole interval is on its side, and is smaller if the interval also falls short of the paper's number. These are other people than the paper's, on smaller caps.
# The surprise is the fourth line: as many of CSP's strongest electrodes, with no filter at all, do as well.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Summary
#
# - ℓ₁ has kinks, so weights become exactly zero.
# - $w = u - v$ turns the kinks into walls.
# - Choose everything, ρ included, without the test trials.

# %% [markdown] tags=["spoken"]
# ## Summary
#
# - An ℓ₁ penalty has kinks on the axes, so it sets weights to exactly zero.
# - Writing $w = u - v$ turns those kinks into walls, which a generic solver can handle.
# - Whatever is chosen, ρ included, must be chosen without the test trials.

# %% [markdown] slideshow={"slide_type": "notes"}
# Next time: two filters at once, and a penalty that needs no unit.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $w$; $u$, $v$; $z$ | the filter; its positive and negative parts; both end to end |
# | $S_1$, $S_2$ | the classes' mean covariances, which the paper calls $\Sigma_1$ and $\Sigma_2$ |
# | $\rho$ | the price of the ℓ₁ norm: 0 is CSP, and larger is sparser |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# Any scikit-learn pipeline can meet the same folds. Here CSP may keep three filters for each class. This scores the example; with `mode = "full"` it scores everyone at hand. A bar wholly to the right of zero is a win.

# %% tags=["own-method"]
paper = make_pipeline(YongSCSP(rho=0.1, quiet_class=0), lda)
six_filters = make_pipeline(CSP(n_pairs=3), lda)
course.plot_differences(study.compare({"ρ = 0.1": paper, "six filters": six_filters}))

# %% [markdown]
# ## Appendix: is it the method's doing?
#
# A class can skip this. A sceptic would ask whether *any* few electrodes would do. So we refit CSP's one filter on electrodes drawn by lot: in each fold, as many as the sparse filter kept there.
# Then both get fixed counts, with one repeat of the folds.


# %% tags=["experiment"]
def as_many_at_random(data, table_1, classifier=lda, n_repeats=10):
    C, y = covariances_and_codes(data)
    tally, splits = Tally(y, "method"), ten_folds(data, n_repeats, seed)
    counts = rows(table_1, method="scsp").by_fold.item()
    for (train, test), count in zip(splits, counts, strict=True):
        for kept in random_sets(C[train], count, len(splits)):
            few = restrict(C, kept)
            (w,) = library_filters(few[train], y[train], [0])
            tally.add("as_many", test, classify(few @ w @ w, y, train, test, classifier))
    return tally.table()


def at_fixed_counts(data, classifier=lda):
    test = {
        "classifier": make_pipeline(YongSCSP(rho=0, quiet_class=0), classifier),
        "splitter": lambda data: ten_folds(data, 1, seed),
    }
    methods = {"yong": "yong_class1", "random": "random"}
    table = compare_selectors(data, methods, [2, 3, 4, 6, 8, 12, 16], **test)
    return rows(table, method=list(methods))


by_lot = study.results("controls", as_many_at_random, given="table_1")
by_count = study.results("by_count", at_fixed_counts)

# %%
fig, ax = plt.subplots()
for place, (source, group) in enumerate(by_count.groupby("source", sort=False)):
    lead = leads(rows(group, method="yong"), rows(group, method="random"), "n_channels")
    course.draw_leads(ax, lead, f"C{place}", source)
course.count_axis(ax, by_count.n_channels)
ax.set_ylabel("points over random electrodes\n(band: 95% interval)")
ax.legend()
alt = "The lead over as many random electrodes, against their number."
course.show_figure(fig, by_count, alt, "yong_lead_over_random")

# %% [markdown]
# **The cue can be seen.** PhysioNet shows a target on a screen during imagery, and none during rest. Seeing it weakens a rhythm at the back of the head. So we
# decode from those **occipital** electrodes alone, and from the **motor strip**, the rows over the motor areas.


# %% tags=["experiment"]
def by_region(data):
    """Five folds of CSP and LDA, on each region that has three electrodes."""
    C, y = covariances_and_codes(data)
    names, working = pd.Series(data.ch_names), np.diag(C.mean(axis=0)) > 0
    regions = {
        "all": working,
        "strip": working & course.on_motor_strip(data.ch_names),
        "occipital": working & names.str.fullmatch(r"(PO|O|I)(\d+|z)").to_numpy(),
    }
    tally = Tally(y, "method")
    for split in cross_validation_splits(data, 5):
        for region, kept in regions.items():
            if region == "all" or kept.sum() >= 3:
                tally.add(region, split[1], *predict_on([kept], C, y, split))
    return tally.table()


regions = study.results("regions", by_region)

# %%
both = regions.pivot_table("accuracy", "subject", "method")
both = both.reindex(columns=["strip", "occipital"]).dropna()
if len(both):
    shown = rows(regions, subject=list(both.index))
    fig, ax = plt.subplots(figsize=(6, 5))
    ax.axline((50, 50), slope=1, color="grey", lw=1)
    ax.scatter(both.strip, both.occipital, label="one person", zorder=3)
    course.mark_chance(ax, shown.chance.mean())
    ax.set(xlabel="motor strip alone (%)", ylabel="occipital alone (%)", aspect="equal")
    limits = min(40, both.min(axis=None) - 2), 102
    ax.set(xlim=limits, ylim=limits)
    ax.legend(loc="upper left")
    alt = "Each person's accuracy from the back of the head, against the motor strip's."
    course.show_figure(fig, shown, alt, "cue_control")

# %% [markdown]
# In the published run most people lie above the diagonal, where the back of the head decodes better. So this task is a fair test of *choosing electrodes*, but no pure test of motor rhythms.

# %% tags=["scorecard"]
few = by_count[by_count.n_channels <= 8]
held_to_two = few.query("method == 'yong' and n_channels == 2").assign(method="two")
ask = {"control": True}
questions = [
    Claim(
        "Does it beat as many random electrodes?",
        "scsp",
        "as_many",
        **ask,
        about=[little, two],
    ),
    Claim(
        "Held to two, does it beat the two strongest?", "two", "cspv", **ask, about=[two]
    ),
    Claim("Up to 8 electrodes, does it beat random ones?", "yong", "random", **ask),
    Claim(
        "Does the motor strip beat the back of the head?", "strip", "occipital", **ask
    ),
]
same_folds = rows(readings.table, method="cspv", **ours)
tables = [rows(results, method="scsp"), by_lot, few, held_to_two, same_folds, regions]
study.scorecard(questions, pd.concat(tables))

# %% [markdown]
# **The paper's own ρ.** It names no unit. If this run has IVa's people, we try each one's printed ρ without our scaling: in microvolts, and in the files' counts of 0.1 µV.

# %%
printed = course.printed_table("yong_table1")
for person in study.people:
    if person.dataset == "iva":
        data = as_covariances(person.load(**study.span))
        volts = pd.Series({"microvolts": 1e-6, "counts": 1e-7})
        rhos = printed.rho[person.name] * volts / YongSCSP(rho=0).fit(data).scale_
        table = try_rhos(data, ten_folds(data, 10, seed), list(rhos))
        table = table.assign(unit=volts.index)[["unit", "accuracy", "chance", "share"]]
        course.show_table(table, f"{data.info['description']}, at the printed ρ.")

# %% [markdown] tags=["deviations"]
# ### Deviations from the paper
#
# - **Data.** The paper uses IVa: right hand against foot, 280 trials, 118 electrodes. We use IIa, as covariances of the 4 s from the cue, and
#   PhysioNet's imagery against rest. In left against right nothing makes class 1's filter the better one, so on IIa that claim is tested weakly.
#   Rest has no side, so only IIa can test where the peak lies. We had the paper's text, but not its figures.
# - **The share of the cap** depends on the cap: 13 electrodes are 11% of the paper's, and 59% of IIa's.
# - **Folds.** 10 × 10, as in the paper. A recording of under 100 trials, such as PhysioNet's, gets 3 × 10, to save time.
# - **The unit of ρ.** The paper gives none. We scale $S_1 + S_2$ to a mean diagonal of 100.
# - **The nested ρ** is ours, since a ρ chosen by eye has seen the test trials. Of four rules tried on simulated people, it was the sparsest that cost under a point.
#   Where no ρ up to 1 keeps few enough electrodes for a reading, the sparsest is taken.
# - **As many of CSP's strongest electrodes.** The paper gives this lead, 13 points, for one person only, so we don't hold our mean against it.
# - **The peak** is counted over folds, and Table 1 shows the first fold's. The paper's 60% are three of its five people.
# - **Solver.** An active-set Newton method from several starts replaces sequential quadratic programming from CSP.
# - **Band-pass.** The paper names only the band. We use an elliptic filter, forwards and backwards.
# - **The second filter** minimises class 2's variance plus the penalty. Maximising equation 3 as the text says would reward dense filters.
