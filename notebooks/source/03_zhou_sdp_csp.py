# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: Zhou, Jiang and Liu 2017
#     picture: zhou_explorer
# ---

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # 03 · Zhou: the sparsest filter that is good enough
#
# Can half of the cap go, for one point of accuracy?

# %% [markdown] tags=["spoken"]
# # 03 · Zhou: the sparsest filter that is good enough
#
# A penalty's weight is hard to choose, because it means nothing by itself. Zhou, Jiang and Liu ask instead for the sparsest filter that
# keeps a given part of what CSP achieves. They turn that into a problem with only one valley, and report that about half of the
# electrodes can go for one point of accuracy.

# %% [markdown] slideshow={"slide_type": "notes"}
# The last two solvers could end in the wrong valley. This one can't, but we pay for it in another way.

# %% [markdown]
# *Q. Zhou, A. Jiang and X. Liu, [EEG channel optimization via sparse common spatial
# filter](https://scholar.google.com/scholar?q=%22EEG+channel+optimization+via+sparse+common+spatial+filter%22), IEEE ICASSP, 2017.* We had its poster and its
# abstract, and number the poster's figures in order. Read [Yong](01_yong_sparse_csp.ipynb) first.
#
# | You will | minutes |
# | --- | --- |
# | see a bound on a ratio as a cone | 5 |
# | build the method, in five steps | 35 |
# | write the paper's experiment, and put your filters through it | 20 |
#
# After that hour come the paper's figures for 33 people, other readings of its text, and a scorecard.

# %% [markdown] tags=["finding"]
# **What we find.** On 33 people, half of the cap goes for 0.3 points, but a random half does as well. Zhou's choice earns its keep when few electrodes are left:
# there it beats random ones by 5.5 points, and Yong's by 2.6.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.
#
# As the next cell stands, the results for many people are our published ones: IIa's nine (left against right hand) and 24 of PhysioNet (imagery against rest). Name data, people, a setting or the full mode
# there, and all of them are computed anew, for your run alone.

# %% tags=["parameters"]
dataset = "auto"  # or "iia-cov", "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 35)
window = None  # (start, end) in seconds from the cue; None is (0.5, 3.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"
settings = {}  # arguments of `experiment`, such as {"n_pairs": 1}

# %% tags=["setup"] jupyter={"source_hidden": true}
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sparsebci import CSP, SDPCSP, course
from sparsebci.course.zhou import Study, steps
from sparsebci.evaluation import (
    Claim,
    Tally,
    as_covariances,
    both_ways,
    compare_selectors,
    covariances_and_codes,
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
# ## Keep a share ρ of CSP's ratio τ
#
# $$\min_{\lVert w\rVert_2 = 1} \lVert w\rVert_1 \quad\text{subject to}\quad \frac{w^\top C_1 w}{w^\top C_2 w} \ge \rho\,\tau$$
#
# Here $\rho = 1$ is CSP, and a **smaller ρ is sparser**.

# %% [markdown] tags=["spoken"]
# ## 1. A cone of good filters
#
# CSP's first filter has the largest ratio of the two classes' variances. Call that ratio $\tau$. Zhou accepts any filter of length 1 that keeps a
# share $\rho$ of it, and takes the one with the smallest ℓ₁ norm (equation 2):
#
# $$\min_{\lVert w\rVert_2 = 1} \lVert w\rVert_1 \quad\text{subject to}\quad \frac{w^\top C_1 w}{w^\top C_2 w} \ge \rho\,\tau .$$
#
# Take care: here $\rho = 1$ is CSP and a **smaller ρ is sparser**, the reverse of Yong's.

# %% [markdown] slideshow={"slide_type": "notes"}
# ρ now has a meaning that can be said aloud: keep 90% of what CSP achieves.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The good filters form a cone
#
# The ratio depends only on a filter's direction.
#
# The ℓ₁ norm is smallest at the axes.

# %% [markdown] tags=["spoken"]
# The ratio depends only on a filter's direction, so the good filters form a cone around CSP's. On the circle of length 1, the ℓ₁ norm is smallest at
# the axes.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **Is the sparsest inside the cone, or on its edge?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Let them argue before you show it.
# On its edge, unless the cone holds an axis. From inside, one could always turn a little further towards the axis.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The cone opens as ρ falls

# %% slideshow={"slide_type": "-"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Start at 1 and go down. At 0.6 the cone takes in an axis, and nothing changes after that.
# At 1 the cone is one line, CSP's own direction. In between, the answer lies on the edge that is nearest an axis.

# %% [markdown]
# **Move the slider.**
#
# 1. What is left of the cone at ρ = 1?
# 2. At ρ = 0.8 the answer lies on the cone's edge. Why not inside?
# 3. What is the largest ρ at which one channel is enough?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. One line: CSP's own direction. No other filter reaches τ.
# 2. From inside, one could always turn a little further towards the axis, and that lowers the ℓ₁ norm.
# 3. 0.6, where the cone first holds an axis. Below it nothing changes, as no filter is sparser than one channel.
# </details>

# %% [markdown]
# ## 2. Build it
#
# We use the twelve electrodes nearest the motor areas, to keep the solver quick. The class means are Arvaneh's: each trial is first divided by its **trace**, the sum of
# its diagonal.

# %% tags=["build"]
from scipy.linalg import eigh


def class_means(covariances, y):
    scaled = np.array([C / np.trace(C) for C in covariances])
    return scaled[y == 0].mean(axis=0), scaled[y == 1].mean(axis=0)


# %%
X, y = course.small_cap(study.example)
covariances, names = X.covariances, np.array(X.ch_names)
C1, C2 = class_means(covariances, y)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 1: the best ratio
#
# $\tau$ is the largest $\lambda$ with
#
# $$C_1 w = \lambda\, C_2 w$$

# %% [markdown] tags=["spoken"]
# ### Step 1: the best ratio
#
# In lesson 00, `eigh(C1, C1 + C2)` gave the filters' *shares*, smallest first. In the same way `eigh(C1, C2)` gives their *ratios*. Return $\tau$.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def largest_ratio(C1, C2):
    # BEGIN SOLUTION
    ratios, vectors = eigh(C1, C2)
    return ratios[-1]
    # END SOLUTION


# %% tags=["check"]
largest_ratio = steps.check_largest_ratio(largest_ratio)

# %% [markdown] slideshow={"slide_type": "notes"}
# The filters are the same as CSP's. Only the eigenvalue's meaning differs.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 2: the bound without a fraction
#
# $$\frac{w^\top C_1 w}{w^\top C_2 w} \ge \rho\,\tau \quad\Longleftrightarrow\quad w^\top A\, w \ge 0$$
#
# **What is $A$?**

# %% [markdown] tags=["spoken"]
# ### Step 2: the bound without a fraction
#
# A variance is positive, so we may multiply both sides of the bound by $w^\top C_2 w$. Bring everything to the left, and it reads
#
# $$w^\top A\, w \ge 0$$
#
# for one matrix $A$. Work out $A$.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def bound_matrix(C1, C2, rho):
    # BEGIN SOLUTION
    return C1 - rho * largest_ratio(C1, C2) * C2
    # END SOLUTION


# %% tags=["check"]
bound_matrix = steps.check_bound_matrix(bound_matrix)

# %% [markdown] slideshow={"slide_type": "notes"}
# A is C₁ − ρτC₂.
# A has both positive and negative eigenvalues. That is why the good filters form a cone.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 3: lift
#
# A **convex** problem has one valley. Ours is not convex, so work with a matrix:
#
# $$W = w w^\top$$

# %% [markdown] tags=["spoken"]
# ### Step 3: lift
#
# A problem is **convex** if the objective is a bowl, and any mixture of two allowed answers is allowed too. Then it has only one valley. Ours is not: halfway between
# $w$ and $-w$ lies 0, which does not have length 1.
#
# The trick, called **lifting**, is to work with the matrix $W = w w^\top$. (In this lesson, $W$ is no list of filters.) Write it, for a filter that you first scale to length 1.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def lift(w):
    # BEGIN SOLUTION
    unit = w / np.linalg.norm(w)
    return np.outer(unit, unit)
    # END SOLUTION


# %% tags=["check"]
lift = steps.check_lift(lift)

# %% [markdown] slideshow={"slide_type": "notes"}
# w and −w now give the same W.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Quadratic in $w$ is linear in $W$

# %% [markdown] tags=["spoken"]
# Everything that was quadratic in $w$ is linear in $W$. See for yourself, on any filter. tr is the trace.

# %% slideshow={"slide_type": "-"} tags=["show-code"]
A = bound_matrix(C1, C2, 0.9)
w = np.random.default_rng(0).normal(size=len(A))
w /= np.linalg.norm(w)
W = lift(w)

print("the length  tr W = 1:          ", np.isclose(np.trace(W), 1))
print("the bound   tr(A W) = w A w:   ", np.isclose(np.trace(A @ W), w @ A @ w))
print("the cost    sum |W| = |w|₁²:   ", np.isclose(abs(W).sum(), abs(w).sum() ** 2))

# %% [markdown] slideshow={"slide_type": "notes"}
# Derive the second on the board: a trace may be rotated.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 4: relax, and let $W$ have any rank
#
# $$\min_W \sum_{ij} |W_{ij}|$$
#
# $$\text{subject to}\quad W \succeq 0, \quad \mathrm{tr}\,W = 1, \quad \mathrm{tr}(A W) \ge 0$$
#
# This **semidefinite programme** is convex.

# %% [markdown] tags=["spoken"]
# ### Step 4: relax
#
# One thing is still hard: $W$ must be made from one filter, that is, have **rank one**. So we drop that. We ask only that $W$ is symmetric and has no negative
# eigenvalue, written $W \succeq 0$ (equation 3):
#
# $$\min_W \sum_{ij} |W_{ij}|$$
#
# $$\text{subject to}\quad W \succeq 0, \quad \mathrm{tr}\,W = 1, \quad \mathrm{tr}(A W) \ge 0 .$$
#
# Allowing more answers is a **relaxation**. This one is convex, and of a kind called a **semidefinite programme (SDP)**. Every filter is still allowed, so its minimum is a floor under what any filter can cost.

# %% [markdown] slideshow={"slide_type": "notes"}
# Ask what we lose: the answer may no longer be a filter.

# %% [markdown]
# CVXPY solves convex problems that are written much as on paper. Here it finds the vector with the smallest ℓ₁ norm that has a sum of 1, and a first entry of at least 2.

# %% tags=["build"]
import cvxpy as cp

x = cp.Variable(3)
cost = cp.sum(cp.abs(x))
cp.Problem(cp.Minimize(cost), [cp.sum(x) == 1, x[0] >= 2]).solve(solver="CLARABEL")
print(x.value.round(2))

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### CVXPY takes it much as it is written

# %% [markdown] tags=["spoken"]
# Now write equation 3 in CVXPY. You need `cp.Variable(A.shape, symmetric=True)`, `cp.trace`, and `W >> 0` for $W \succeq 0$.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def relax(A):
    """Returns the best W, as an array."""
    # BEGIN SOLUTION
    W = cp.Variable(A.shape, symmetric=True)
    allowed = [W >> 0, cp.trace(W) == 1, cp.trace(A @ W) >= 0]
    cp.Problem(cp.Minimize(cp.sum(cp.abs(W))), allowed).solve(solver="CLARABEL")
    return W.value
    # END SOLUTION


# %% tags=["check"]
relax = steps.check_relax(relax)

# %% [markdown] slideshow={"slide_type": "notes"}
# There is no starting point and no splitting. CVXPY removes the kinks itself.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 5: back to a filter
#
# $W$ can be a *mixture* of filters. CSP finds their best weighted sum.

# %% [markdown] tags=["spoken"]
# ### Step 5: back to a filter
#
# If $W$ has only one eigenvalue that counts, its eigenvector is the best filter. But $W$ can be a *mixture* of filters, which meet the bound only on average.
# One weighted sum of those filters does meet it, and CSP finds the best:
#
# - Let $B$ have as columns the eigenvectors of $W$ whose eigenvalue is over 0.001.
# - Find the $v$ with the largest ratio for $B^\top C_1 B$ and $B^\top C_2 B$: `eigh`'s last eigenvector. The filter is $B v$.
# - Set $w_i = 0$ wherever $W_{ii} < 0.00001$, and scale to length 1.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def to_filter(W, C1, C2):
    # BEGIN SOLUTION
    values, vectors = eigh(W)
    B = vectors[:, values > 1e-3]
    v = eigh(B.T @ C1 @ B, B.T @ C2 @ B)[1][:, -1]
    w = B @ v * (np.diag(W) > 1e-5)
    return w / np.linalg.norm(w)
    # END SOLUTION


# %% tags=["check"]
to_filter = steps.check_to_filter(to_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# The poster leaves this step out. The two thresholds only tell a zero from the solver's rounding.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The whole method: one filter for each class

# %% [markdown] tags=["spoken"]
# Now the whole method. If one channel alone meets the bound, nothing is sparser, and we take the best such channel. The second filter swaps the classes.
# An electrode is dropped only if both give it zero, and what remains is the **montage**.


# %% slideshow={"slide_type": "fragment"} tags=["build"]
def zhou_filter(C1, C2, rho):
    A = bound_matrix(C1, C2, rho)
    if np.diag(A).max() >= 0:
        return np.eye(len(A))[np.argmax(np.diag(C1) / np.diag(C2))]
    return to_filter(relax(A / np.abs(A).max()), C1, C2)  # the solver likes sizes near 1


def zhou_filters(C1, C2, rho):
    return np.array([zhou_filter(C1, C2, rho), zhou_filter(C2, C1, rho)])


# %% [markdown] slideshow={"slide_type": "notes"}
# A diagonal entry of A is the bound for one channel alone.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Electrodes drop out as ρ falls

# %% slideshow={"slide_type": "-"}
for rho in [0.99, 0.97, 0.95, 0.9]:
    w = zhou_filter(C1, C2, rho)
    share = (w @ C1 @ w) / (w @ C2 @ w) / largest_ratio(C1, C2)
    print(f"ρ = {rho:<4}  keeps {share:.3f} of τ with", *names[w != 0])

# %% [markdown] slideshow={"slide_type": "notes"}
# This is our filter, on the twelve electrodes nearest the motor areas. Each line is one ρ.
# Check the promise in each line: the share kept is at least ρ.

# %% [markdown]
# ## 3. Try what you built
#
# **Is it right?** The problem is convex, so any correct solver must reach the same minimum as the library's `SDPCSP`.

# %%
course.beside_the_library(
    "minimum",
    yours=lambda: [
        np.abs(relax(bound_matrix(*means, 0.95))).sum() for means in [(C1, C2), (C2, C1)]
    ],
    library=lambda: SDPCSP(rho=0.95).fit(X, y).relaxed_objective_,
    tolerance=0.005,
)

# %% [markdown]
# A general solver treats every entry of $W$ as an unknown, and its time soars with the number of electrodes. The library alternates two cheap steps: it shrinks $W$ towards
# zero, and moves it back among the allowed matrices. It stops when it can prove that it is within 0.1% of the minimum. It then makes the filter sparser still, by a **descent** along
# the cone's edge. On twelve electrodes that saves little time, but it pays on a dense cap: see [Solvers](../docs/solvers.md).
#
# ### The paper's experiment
#
# **Does it classify?** The filters only choose. We fit plain CSP on the montage, and classify with LDA. **Shrinkage** pulls LDA's covariance towards its diagonal, which steadies it when trials are few.
#
# The method is an argument, `solve`, which gives two filters, as your `zhou_filters` does. The library's estimator wants at least two trials of each class, so we hand it each mean twice.

# %% tags=["experiment"]
from sklearn.pipeline import make_pipeline

from sparsebci.evaluation import QuickLDA

lda = QuickLDA(shrinkage=True)  # scikit-learn's answers, but sooner


def library_fit(C1, C2, rho, gap=0.001):
    return SDPCSP(rho, gap=gap).fit(np.array([C1, C1, C2, C2]), [0, 0, 1, 1])


def library_filters(C1, C2, rho):
    return library_fit(C1, C2, rho).filters_


def stops(n_channels):
    """Values of ρ, dense near 1, where the electrodes go. A large cap gets fewer."""
    given_up = np.geomspace(0.5, 0.02, 38 if n_channels <= 32 else 16)
    return sorted({*(1 - given_up).round(3).tolist(), 0.8, 0.9, 0.95, 0.99, 1})


# %% [markdown]
# The poster leaves much open: it defines neither the class means nor τ. So those are arguments too. By default each filter has its own τ; with `one_tau`, both get the smaller.


# %% tags=["experiment"]
def means_of(covariances, y, normalise=True):
    if normalise:
        return class_means(covariances, y)
    return covariances[y == 0].mean(axis=0), covariances[y == 1].mean(axis=0)


def with_one_tau(solve):
    """The same method, but both filters keep a share ρ of the smaller τ."""

    def shared(C1, C2, rho):
        w1, w2 = library_filters(C1, C2, 1)  # plain CSP's
        taus = np.array([w1 @ C1 @ w1 / (w1 @ C2 @ w1), w2 @ C2 @ w2 / (w2 @ C1 @ w2)])
        first, second = (rho * (taus.min() / taus)).tolist()
        return np.array([solve(C1, C2, first)[0], solve(C1, C2, second)[1]])

    return shared


# %% [markdown]
# Now the experiment, as one function from a person's trials to a table. On IIa it learns on each day, and is tested on the other. **Half** is the montage of the largest ρ that keeps no more than half of the cap; no accuracy takes
# part in that choice. `predict_on` fits the decoder on each montage, and a `Tally` counts its right answers.


# %% tags=["experiment"]
def experiment(
    data,
    solve=library_filters,
    rhos=None,
    normalise=True,
    one_tau=False,
    n_pairs=3,
    classifier=lda,
    splitter=both_ways,
    whole_path=True,  # False stops at half of the cap
):
    """One person's accuracy with the whole cap, with half of it, and at each ρ."""
    C, y = covariances_and_codes(data)
    rhos = rhos or stops(len(data.ch_names))
    solve = with_one_tau(solve) if one_tau else solve
    working = np.diag(C.mean(axis=0)) > 0
    model = make_pipeline(CSP(n_pairs), classifier)
    tally = Tally(y, "method", "value", by_fold="n_channels")
    for train, test in splitter(data):
        means = means_of(C[train], y[train], normalise)
        sets = {("all", np.nan): working}
        for rho in rhos:
            kept = solve(*means, rho).any(axis=0)
            if kept.sum() <= working.sum() / 2 or rho == rhos[0]:
                sets["half", np.nan] = kept
            elif not whole_path:
                break
            if whole_path:
                sets["sdp", rho] = kept
        answers = predict_on(list(sets.values()), C, y, (train, test), model)
        for (setting, kept), predicted in zip(sets.items(), answers, strict=True):
            tally.add(setting, test, predicted, n_channels=kept.sum())

    for rho in rhos if whole_path else []:  # fitted on all trials, and only to be drawn
        W = solve(*means_of(C, y, normalise), rho)
        patterns = W @ C.mean(axis=0)
        tally.keep(("sdp", rho), filters=W, patterns=patterns / abs(patterns).max())
    return tally.table()


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your filters
# Keep at most half of the cap. Refit CSP on it.

# %% [markdown]
# Your filters go through it like any others. CVXPY is slow, so it gets the twelve electrodes and four values of ρ.


# %% slideshow={"slide_type": "-"}
table = experiment(X, solve=zhou_filters, rhos=[0.7, 0.8, 0.9, 0.95], whole_path=False)
course.show_scores(table.assign(source=X.info["description"]))

# %% [markdown] slideshow={"slide_type": "notes"}
# The filters only choose a montage, on the training trials alone. Plain CSP and LDA are then fitted on it. We take the largest ρ that keeps no more than half of the electrodes, so no accuracy takes
# part in the choice. One person's interval is wide.

# %% [markdown]
# **What does ρ do?** Here is the explorer on your own path.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Does 80% of the ratio give 80% of the accuracy?


# %% slideshow={"slide_type": "-"}
def solve(covariances, y, rho):
    return zhou_filters(*class_means(covariances, y), rho)


values = [0.7, 0.8, 0.9, 0.95, 0.999]
course.explore_path(
    X, solve, values, refit=True, splitter=both_ways, interactive=interactive
)

# %% [markdown] slideshow={"slide_type": "notes"}
# No reason why it should. The ratio is measured on training trials, and part of it is fitted to their noise. Remind them that sparser is now to the left.

# %% [markdown]
# ## 4. The paper's figures
#
# From here on the library's solver does the work, on the whole cap. First the experiment runs in full, on one person.

# %%
mine = experiment(study.example, **settings)
study.beside_published(rows(mine, method=["all", "half"]))

# %% [markdown]
# ### Figs. 1 to 3: from two filters to a montage

# %%
dense, sparse = SDPCSP().path(study.example, None, [1, 0.9])
layout = [["a"] * 3 + ["b"] * 3, ["c"] * 3 + ["d"] * 3, list("eeffgg")]
fig, axes = plt.subplot_mosaic(layout, figsize=(10, 7), height_ratios=[1, 1, 2])
for keys, fit in {"ab": dense, "cd": sparse}.items():
    for number, (key, w) in enumerate(zip(keys, fit.filters_, strict=True), 1):
        axes[key].stem(np.flatnonzero(w), w[w != 0] / abs(w).max(), basefmt=" ")
        axes[key].axhline(0, color="grey", lw=1)
        axes[key].set(xlim=(-1, len(w)), ylim=(-1.15, 1.15), xlabel="electrode")
        axes[key].set_title(f"ρ = {fit.rho:g}, filter {number}: {sum(w != 0)} weights")
first, second = sparse.filters_ != 0
masks = {
    "Filter 1 uses": first,
    "Filter 2 uses": second,
    "The montage keeps": first | second,
}
for key, (title, kept) in zip("efg", masks.items(), strict=True):
    course.scalp_map(axes[key], kept, study.example.info, f"{title} {kept.sum()}")
alt = "Stems of CSP's filters and of the sparse ones, and the electrodes that are kept."
course.show_figure(fig, study.example, alt, "zhou_fig1_fig2_fig3_montage")

# %% [markdown]
# ### Fig. 4: the effect of ρ
#
# `study.results` gives the experiment's table for everyone.

# %% tags=["experiment"]
results = study.results("path", experiment)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Fig. 4: the effect of ρ

# %% slideshow={"slide_type": "-"}
fig, (accuracy, change, count) = plt.subplots(1, 3, sharex=True)
for place, (source, group) in enumerate(results.groupby("source", sort=False)):
    path, colour = rows(group, method="sdp"), f"C{place}"
    accuracy.plot(path.groupby("value").accuracy.mean(), color=colour, label=source)
    course.draw_leads(change, leads(path, rows(group, method="all"), "value"), colour)
    kept = path.pivot_table("n_channels", "value", "subject")
    count.plot(kept, color=colour, lw=0.6, alpha=0.4)
    count.plot(kept.mean(axis=1), color=colour, lw=3)
course.mark_chance(accuracy, results.chance.mean())
accuracy.set(xlabel="ρ", ylabel="mean held-out accuracy (%)")
change.set(xlabel="ρ", ylabel="points over the whole cap")
count.set(xlabel="ρ", ylabel="electrodes (thin: each person)", ylim=(0, None))
fig.legend(loc="outside upper center", ncols=2)
alt = "Mean accuracy, its difference from the whole cap, and the electrodes, against ρ."
course.show_figure(fig, results, alt, "zhou_fig4_effect_of_rho")

# %% [markdown] slideshow={"slide_type": "notes"}
# Read from the right, where ρ = 1 is CSP. The count falls at once, while the accuracy stays level until only a handful of electrodes are left. The middle panel subtracts each person's own accuracy with the
# whole cap, and its band is a 95% interval.

# %% [markdown]
# The middle panel subtracts each person's own accuracy with the whole cap, and its band is a 95% interval. In the published run the count falls at once from the right, while the accuracy stays level until only a
# handful of electrodes are left.

# %%
explorer = study.explore(results)  # afterwards, .value and .channels hold your choice
explorer

# %% [markdown]
# **Move the slider.** Choose one of IIa's people in the menu.
#
# 1. Go from ρ = 1 to 0.9. What does that last tenth of the ratio cost in electrodes, and what does it buy in the group's accuracy?
# 2. Look for neighbouring electrodes with opposite weights. What does such a pair cancel?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. It takes most of the cap, and buys nothing. τ is measured on the training trials, and its last tenth is mostly fitted to their noise.
# 2. Whatever both hear alike, which is everything far away. What remains is the source just under them.
# </details>

# %% [markdown]
# ### When W is not a filter
#
# Here is the example's $W$ with its eigenvalues. One bar means rank one: the relaxation is then **tight**, and has found the best filter for certain. More bars mean a mixture.

# %%
W = sparse.relaxations_[sparse.relaxation_rank_.argmax()]
heaviest = np.argsort(-np.diag(W), kind="stable")[:12]
labels, limit = np.array(study.example.ch_names)[heaviest], abs(W).max()

fig, (picture, spectrum) = plt.subplots(1, 2)
image = picture.imshow(restrict(W, heaviest), cmap="RdBu_r", vmin=-limit, vmax=limit)
picture.set_xticks(range(len(labels)), labels, rotation=90)
picture.set_yticks(range(len(labels)), labels)
picture.set_title("W at ρ = 0.9: its heaviest channels")
fig.colorbar(image, label="entry of W")
largest = abs(np.linalg.eigvalsh(W)[::-1][:5])
spectrum.bar_label(spectrum.bar(range(1, len(largest) + 1), largest), fmt="%.2f")
spectrum.set(xlabel="eigenvalue, largest first", ylim=(0, 1.1), title="Rank one?")
alt = "The matrix W as a heat map, and its eigenvalues as bars."
course.show_figure(fig, study.example, alt, "zhou_lifted_matrix")

# %% [markdown]
# How often does a mixture matter? The textbook way back to a filter is $W$'s **leading eigenvector** alone, the one with the largest eigenvalue. We try it for everyone.


# %% tags=["experiment"]
def cleaned(w):
    """Weights under 1% of the largest are the solver's noise."""
    return w * (abs(w) > 0.01 * abs(w).max())


def leading_eigenvector(W, C1, C2):
    return np.linalg.eigh(W)[1][:, -1]


def tightness(data):
    """A row for each ρ and filter: the share of τ that each way back keeps."""
    C1, C2 = class_means(*covariances_and_codes(data))
    lines = []
    for rho in [0.8, 0.9, 0.95, 0.99]:
        fit = library_fit(C1, C2, rho)
        for side, (loud, quiet) in enumerate([(C1, C2), (C2, C1)]):
            v = cleaned(leading_eigenvector(fit.relaxations_[side], loud, quiet))
            cost = abs(fit.filters_[side]).sum() ** 2
            line = {
                "rho": fit.rho,
                "rank": fit.relaxation_rank_[side],
                "share": fit.ratio_[side] / fit.tau_[side],
                "textbook_share": (v @ loud @ v) / (v @ quiet @ v) / fit.tau_[side],
                "excess": 100 * (cost / fit.lower_bound_[side] - 1),
            }
            lines.append(line)
    return pd.DataFrame(lines)


tight = study.results("tightness", tightness)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The textbook way back can break the bound

# %% slideshow={"slide_type": "-"}
fig, (bound, gap) = plt.subplots(1, 2)
bound.plot([0.78, 1], [0.78, 1], color="grey", lw=1, label="the bound")
bound.plot(tight.rho, tight.textbook_share, "C4x", label="leading eigenvector")
bound.plot(tight.rho, tight.share, "C0o", label="our filter")
bound.set(
    xlabel="ρ", ylabel="share of CSP's ratio", title="Below the line breaks the bound"
)
is_filter = tight["rank"] == 1
gap.plot(
    tight.rho[~is_filter],
    tight.excess[~is_filter],
    "C1o",
    mfc="none",
    label="W is a mixture",
)
gap.plot(tight.rho[is_filter], tight.excess[is_filter], "C2o", label="rank one")
gap.set(
    xlabel="ρ", ylabel="‖w‖₁² above the floor (%)", title="At 0, no filter is sparser"
)
fig.legend(loc="outside upper center", ncols=5, columnspacing=1, handletextpad=0.3)
alt = "The share of the ratio kept by each way back to a filter, and our filter's gap."
course.show_figure(fig, tight, alt, "zhou_tightness")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each mark is one filter of one person. On the left, a cross under the line is W's leading eigenvector breaking the bound that it was meant to keep. This is why step 5 mixes the eigenvectors. On the right, the
# relaxation's minimum is a floor, so a filter at 0 is provably the best.

# %% [markdown]
# In the published run, mixtures are the exception on IIa's 22 electrodes, and the rule on PhysioNet's 64. That is why step 5 does not stop at the leading eigenvector.
#
# ### Fig. 5: accuracy against the number of electrodes
#
# Does one valley choose better electrodes? `compare_selectors` has each method keep the same number, on the same splits.

# %% tags=["experiment"]
SELECTORS = {
    "sdp": "Zhou",
    "yong": "Yong",
    "arvaneh": "Arvaneh",
    "csp": "CSP's weights",
    "random": "random",
}


def against_rivals(data, n_pairs=3, classifier=lda, splitter=both_ways):
    test = {"classifier": make_pipeline(CSP(n_pairs), classifier), "splitter": splitter}
    methods = {key: key for key in SELECTORS} | {
        "yong": "yong_class1"
    }  # as in his paper
    return compare_selectors(data, methods, [3, 4, 6, 8, 12, 16], **test)


selectors = study.results("selectors", against_rivals)
few = rows(selectors, method=list(SELECTORS)).query("n_channels <= 8")

# %%
groups = selectors.groupby("source", sort=False)
fig, grid = plt.subplots(
    len(groups), 2, figsize=(10, 0.8 + 3 * len(groups)), squeeze=False
)
for (curves, differences), (source, group) in zip(grid, groups, strict=True):
    means = group.pivot_table("accuracy", "n_channels", "method")
    for key, label in SELECTORS.items():
        look = {"color": course.COLOURS[key], "lw": 3 if key == "sdp" else 1.3}
        curves.plot(means[key].dropna(), label=label, **look)
    curves.axhline(means["all"].mean(), color="k", ls="--", lw=1, label="whole cap")
    course.mark_chance(curves, group.chance.mean())
    course.count_axis(curves, means["sdp"].dropna().index)
    curves.set(title=source, ylabel="mean accuracy (%)")
    course.draw_differences(
        differences, rows(few, source=source), "sdp", as_its_lead=True
    )
    differences.set_xlabel("Zhou's lead up to 8 (points)")
fig.legend(*curves.get_legend_handles_labels(), loc="outside upper center", ncols=6)
alt = "Accuracy against electrode count for five selectors, and Zhou's lead over each."
course.show_figure(fig, selectors, alt, "zhou_fig5_accuracy")

# %% [markdown] tags=["finding"]
# In the published run, with up to 8 electrodes and over all 33 people, Zhou's choice beats Yong's by 2.6 points and CSP's largest weights by 2.4. It is level with Arvaneh's.

# %% [markdown]
# ## 5. Other readings
#
# The paper's one number is in its abstract: about half of the electrodes go, for one point. We take "little" to mean under 5 points.

# %% tags=["scorecard"]
half = Claim(
    "Half of the cap can go with little loss", "half", "all", -1.0, "abstract", above=-5
)

# %% [markdown]
# To run a poster we had to make three choices. Each combination is a **reading** of it. We run all twelve, with six values of ρ and a looser solver, to save time. `remembered` lets them share its work.
#
# | choice | ours | others |
# | --- | --- | --- |
# | τ | each filter's own CSP ratio | one for both |
# | the trials in a class's mean | each divided by its trace | as they are |
# | the way from W to w | the library's descent | step 5's mixture; the leading eigenvector |

# %% tags=["experiment"]
WAYS = {"descent": None, "mixture": to_filter, "eigenvector": leading_eigenvector}
FEW_RHOS = [0.7, 0.85, 0.91, 0.95, 0.97, 0.985]


def solver_by(way, fit=library_fit):
    """A `solve` that takes its filters from the library's W in this way."""

    def solve(C1, C2, rho):
        fitted = fit(C1, C2, rho, gap=0.01)
        if way is None:
            return fitted.filters_
        first, second = fitted.relaxations_
        return np.array([cleaned(way(first, C1, C2)), cleaned(way(second, C2, C1))])

    return solve


def all_readings(data, **settings):
    X, fit, tables = as_covariances(data), course.remembered(library_fit), []
    for tau, trials, way in product(["own", "shared"], ["normalised", "plain"], WAYS):
        reading = {
            "one_tau": tau == "shared",
            "normalise": trials == "normalised",
            "solve": solver_by(WAYS[way], fit),
        }
        table = experiment(
            X, **settings | reading | {"rhos": FEW_RHOS, "whole_path": False}
        )
        tables.append(table.assign(τ=tau, trials=trials, way=way))
    return pd.concat(tables)


ours = {"τ": "own", "trials": "normalised", "way": "descent"}
readings = study.readings(study.results("readings", all_readings), ours)

# %% [markdown]
# **Guess first:** the leading eigenvector often breaks the bound. Will it lose more? Then use the menus. `readings.effects(half)` gives the numbers.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Guess first: which choice moves the result?

# %% slideshow={"slide_type": "-"}
readings.explore(half, "zhou_readings")

# %% [markdown] slideshow={"slide_type": "notes"}
# The poster defines neither τ nor the class means, and gives no way back from W. Each column is one reading, and the squares say which choices it makes. Only the way back matters: the four worst readings all take the leading eigenvector,
# which can be a pair of neighbours that hears next to nothing.

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answer</summary>
#
# Yes. In the published run the readings go from -3.0 to +1.0, and the four worst all take the leading eigenvector. For three of those we can't tell whether the loss is little. A mixture's leading
# eigenvector can be a pair of neighbours that hears next to nothing. τ and the trace hardly matter.
# </details>

# %% [markdown]
# ## 6. Scorecard
#
# A claim **holds** if our whole 95% interval is on its side. [Verdicts](../docs/verdicts.md) has the rule.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Scorecard

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
study.scorecard([half], results, readings)

# %% [markdown] slideshow={"slide_type": "notes"}
# The claim holds, unless the filter is the leading eigenvector. But ask what else would have passed this test: a random half does as well. Zhou's choice earns its keep when only a few electrodes are kept, where it beats random
# ones, Yong's, and CSP's largest weights.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Summary
#
# - ρ is the share of CSP's ratio that is kept.
# - Lifting and relaxing make the problem convex.
# - The answer need not be a filter: check the bound.

# %% [markdown] tags=["spoken"]
# ## Summary
#
# - A bound is easier to read than a penalty: ρ is the share of CSP's ratio that is kept.
# - Lifting $w$ to $W$ makes the problem convex, and gives a floor that no filter can beat.
# - The convex answer need not be a filter. Check the bound on whatever you take from it.

# %% [markdown] slideshow={"slide_type": "notes"}
# Next time the sparsity moves from the electrodes to the training trials.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $C_1$, $C_2$ | the classes' mean covariances, each trial divided by its trace |
# | $\tau$; $\rho$ | CSP's variance ratio; the share of it to keep, so **smaller** is sparser |
# | $A$ | $C_1 - \rho\tau C_2$, which holds the bound |
# | $W$; $W \succeq 0$ | the matrix that stands in for $w w^\top$; it has no negative eigenvalue |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# Any scikit-learn pipeline can meet the same splits. Here the two sparse filters classify by themselves, with no CSP after them. This scores the example; with `mode = "full"` it scores everyone at hand.

# %% tags=["own-method"]
whole_cap, by_themselves = make_pipeline(CSP(), lda), make_pipeline(SDPCSP(0.9), lda)
course.plot_differences(study.compare({"whole cap": whole_cap, "sparse": by_themselves}))

# %% [markdown]
# ## Appendix: is it the method's doing?
#
# A class can skip this. Electrodes overlap much in what they hear. So a sceptic would ask whether *any* half of the cap could go.

# %%
fig, ax = plt.subplots()
for place, (source, group) in enumerate(groups):
    lead = leads(rows(group, method="sdp"), rows(group, method="random"), "n_channels")
    course.draw_leads(ax, lead, f"C{place}", source)
course.count_axis(ax, rows(selectors, method="sdp").n_channels)
ax.set_ylabel("points over random electrodes\n(band: 95% interval)")
ax.legend()
alt = "The lead over as many random electrodes, against their number."
course.show_figure(fig, selectors, alt, "zhou_lead_over_random")

# %% [markdown]
# In each split, we draw as many electrodes by lot as the half kept there.


# %% tags=["experiment"]
def random_half(data, path, n_pairs=3, classifier=lda, splitter=both_ways):
    C, y = covariances_and_codes(data)
    model, tally = make_pipeline(CSP(n_pairs), classifier), Tally(y, "method")
    splits, counts = splitter(data), rows(path, method="half").by_fold.item()
    for (train, test), count in zip(splits, counts, strict=True):
        draws = random_sets(C[train], count, len(splits))
        for answers in predict_on(draws, C, y, (train, test), model):
            tally.add("as_many", test, answers)
    return tally.table()


controls = study.results("controls", random_half, given="path")

# %% tags=["scorecard"]
questions = [
    Claim(
        "Does its half beat a random half?",
        "half",
        "as_many",
        control=True,
        about=[half],
    )
]
for key in ["random", "yong", "arvaneh", "csp"]:
    words = f"Up to 8 electrodes, does it beat {SELECTORS[key]}?"
    questions.append(Claim(words, "sdp", key, control=True))
study.scorecard(questions, pd.concat([rows(results, method="half"), controls, few]))

# %% [markdown] tags=["deviations"]
# ### Deviations from the paper
#
# - **Our source** is the poster's text and the paper's abstract, without the figures. The one point is from the abstract.
# - **τ** is never defined on the poster. We take CSP's variance ratio, on means of trace-normalised covariances.
# - **The norm** in equation 2 is unnamed. Equation 3 implies ℓ₁ on filters of unit length.
# - **The way back from W to a filter** is not given. We use `SDPCSP`, which adds our descent. Where the descent's filter costs less than the solver's W, its own lift is the better W, and the other readings get that.
# - **When one channel is enough,** many diagonal W tie. We return the channel with the best ratio.
# - **Data, band, window and classifier** are not in the poster's text. We use 8 to 35 Hz, 0.5 to 3.5 s (IIa's covariances have 0 to 4 s), three CSP
#   pairs refitted on the montage, and shrinkage LDA. PhysioNet gets three folds in time order.
# - **Half of the cap** is at most half, and may be well under it, since the count jumps from one ρ to the next.
# - **The shared τ** is plain CSP's under every way back. We settled that after a first run of the readings; it moved them little.
# - **Precision.** The solver stops at a certified gap of 0.1%; at 1% in Fig. 5 and the readings.
