# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: Arvaneh, Guan, Ang and Quek 2011
#     picture: arvaneh_explorer
# ---

# %% [markdown] slideshow={"slide_type": "slide"}
# # 02 · Arvaneh: sparse CSP as a channel selector
#
# Arvaneh, Guan, Ang and Quek make both of CSP's filters sparse at once, and keep the electrodes that either one uses. They report
# that about eight do as well as a whole cap. They also report that their choice beats five other ways to choose, and the textbook trio
# C3, Cz and C4 by about 10 points.

# %% [markdown] slideshow={"slide_type": "notes"}
# Yong's filter was the classifier. Here the sparse filters only choose, and plain CSP then classifies.

# %% [markdown]
# *M. Arvaneh, C. Guan, K. K. Ang and C. Quek, [Optimizing the channel selection and classification accuracy in EEG-based
# BCI](https://doi.org/10.1109/TBME.2011.2131142), IEEE Transactions on Biomedical Engineering 58(6), 2011.* Read [Yong](01_yong_sparse_csp.ipynb) first.
#
# | You will | minutes |
# | --- | --- |
# | see why ℓ₁/ℓ₂ measures sparsity more fairly than ℓ₁ | 5 |
# | build the method, in five steps | 30 |
# | put it through the paper's experiment, and slide along its r | 10 |
# | compare it with its rivals, on the paper's own people | 15 |
#
# What is marked **Published run** is our result for real people, and comes with the package: IIa's nine (left against right hand) and 24 of PhysioNet
# (imagery against rest). Everything else is computed for one person.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.

# %% tags=["parameters"]
dataset = "auto"  # or "iia-cov", "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results; the next cell names the run
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 35)
window = None  # (start, end) in seconds from the cue; None is (0.5, 2.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np

from sparsebci import CSP, ArvanehSCSP, ChannelSelector, course
from sparsebci.course.arvaneh import Study, figures, steps

settings = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*settings, n_jobs, task, recompute=False)

# %%
study.headline()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 1. A fairer penalty
#
# The ℓ₁ norm has a flaw: it also measures size. Halve every weight and it halves, though no electrode has gone. Dividing by the filter's length, its
# **ℓ₂ norm**, removes the size (equation 10):
#
# $$\ell_1/\ell_2 = \frac{\lVert w\rVert_1}{\lVert w\rVert_2}.$$
#
# In this toy two channels are equally useless, and one is louder, by a factor called its **gain**. The dot marks the filter that ℓ₁ likes best.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **Will ℓ₁ prefer the loud channel, or the quiet one?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Hint: the constraint fixes the output's variance, so how large a weight does a loud channel need?

# %% slideshow={"slide_type": "slide"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Move the gain from 0.6 to 4. ℓ₁ always takes the louder channel, and ℓ₁/ℓ₂ never moves.

# %% [markdown]
# **Move the slider.**
#
# 1. At a gain of 4, which channel does ℓ₁ prefer? A loose electrode is often the loudest of the cap: why is that a worry?
# 2. Why does the ℓ₁/ℓ₂ curve not move at all?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Channel 2, which costs only 0.25: a loud channel reaches the same variance with a smaller weight. So ℓ₁ is drawn to the electrode most likely to be faulty.
# 2. It depends only on the filter's direction, and the horizontal axis already is the direction.
# </details>

# %% [markdown]
# ## 2. Build it

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 1: the penalty
#
# Write ℓ₁/ℓ₂. It is 1 for a single electrode, and $\sqrt{n}$ for $n$ equal weights.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def l1_over_l2(w):
    # BEGIN SOLUTION
    return np.abs(w).sum() / np.linalg.norm(w)
    # END SOLUTION


# %% tags=["check"]
l1_over_l2 = steps.check_l1_over_l2(l1_over_l2)

# %% [markdown] slideshow={"slide_type": "notes"}
# Scaling w scales both norms alike, so unlike Yong's ρ, this penalty needs no unit.

# %% [markdown]
# Try it on the vectors of the paper's Table I. The second is less sparse than the first, and the third is the first doubled. Only ℓ₁/ℓ₂ gets both right.

# %%
for w in np.array([[0, 0, 3, 5], [0, 1, 3, 4], [0, 0, 6, 10]]):
    print(w, f"{l1_over_l2(w):.3f}")
course.paper_table("arvaneh_table1")

# %% [markdown]
# Two pieces are as in the last lessons: the class means, and CSP's two filters to start from. One thing is new. Each trial's covariance is first divided by its
# **trace**, the sum of its diagonal, so that no loud trial dominates.

# %% tags=["build"]
from scipy.linalg import eigh


def class_means(covariances, y):
    scaled = np.array([C / np.trace(C) for C in covariances])
    return scaled[y == 0].mean(axis=0), scaled[y == 1].mean(axis=0)


def csp_pair(C1, C2):
    return eigh(C1, C1 + C2)[1][:, [-1, 0]].T  # loud in class 1; loud in class 2


# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 2: the objective
#
# Filter $w_1$ should be quiet in class 2, and $w_2$ in class 1. So the unwanted variance is
#
# $$V = w_1^\top C_2 w_1 + w_2^\top C_1 w_2 .$$
#
# A number $r$ from 0 to 1 shifts the weight from that to sparsity (equation 11):
#
# $$(1-r)\,V + r \left( \frac{\lVert w_1\rVert_1}{\lVert w_1\rVert_2} + \frac{\lVert w_2\rVert_1}{\lVert w_2\rVert_2} \right).$$


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def objective(W, C1, C2, r):
    """`W` has w1 and w2 as its rows."""
    # BEGIN SOLUTION
    w1, w2 = W
    V = w1 @ C2 @ w1 + w2 @ C1 @ w2
    return (1 - r) * V + r * (l1_over_l2(w1) + l1_over_l2(w2))
    # END SOLUTION


# %% tags=["check"]
objective = steps.check_objective(objective)

# %% [markdown] slideshow={"slide_type": "notes"}
# At r = 0 the minimum is CSP's pair. At r = 1 the classes play no part.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 3: the constraints
#
# Each filter's variances in the two classes must add up to 1. The two outputs must also be uncorrelated, so that they can't both report the same source:
#
# $$W (C_1 + C_2)\, W^\top = I .$$
#
# This 2 × 2 matrix is symmetric, so it makes three equations. Return three numbers: each equation's left side minus its right side.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def constraints(W, C1, C2):
    # BEGIN SOLUTION
    G = W @ (C1 + C2) @ W.T
    return [G[0, 0] - 1, G[1, 1] - 1, G[0, 1]]
    # END SOLUTION


# %% tags=["check"]
constraints = steps.check_constraints(constraints)

# %% [markdown] slideshow={"slide_type": "notes"}
# The third equation is what is new in the paper: it ties the two filters together.

# %% [markdown]
# CSP's pair should meet the constraints, and at $r = 0$ no other pair that does should beat it. We use the nine electrodes nearest the motor areas, to keep the
# solver quick.

# %%
X, y = course.small_cap(study.example, 9)
covariances, names = X.covariances, np.array(X.ch_names)
C1, C2 = class_means(covariances, y)

inner_pair = eigh(C1, C1 + C2)[1][:, [-2, 1]].T
for name, W in {"CSP's pair": csp_pair(C1, C2), "the next pair": inner_pair}.items():
    meets = np.allclose(constraints(W, C1, C2), 0)
    print(f"{name}: objective {objective(W, C1, C2, 0):.3f}, constraints met: {meets}")

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 4: remove the kinks
#
# Given `objective` as it is, the solver would rattle about in the kinks of $|w|$, and never land on a zero. So as for Yong, we write $W = P - N$, with
# $P, N \ge 0$. A row's ℓ₁ norm becomes the plain sum of that row of $P + N$. The solver can then stop exactly at the wall where both parts are 0.
#
# `Z[0]` is $P$ and `Z[1]` is $N$. Only the two numerators change.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def split_objective(Z, C1, C2, r):
    """`Z` has shape (2 parts, 2 filters, channels)."""
    # BEGIN SOLUTION
    W, sizes = Z[0] - Z[1], Z[0] + Z[1]
    V = W[0] @ C2 @ W[0] + W[1] @ C1 @ W[1]
    return (1 - r) * V + r * np.sum(sizes.sum(axis=1) / np.linalg.norm(W, axis=1))
    # END SOLUTION


# %% tags=["check"]
split_objective = steps.check_split_objective(split_objective)

# %% [markdown] slideshow={"slide_type": "notes"}
# Without the split, weights hover near zero and no electrode is ever dropped.

# %% [markdown]
# ### Step 5: solve
#
# This is the last lesson's solver, for a `Z` of any shape.

# %% tags=["build"]
from scipy.optimize import minimize


def split(W):
    return np.array([np.maximum(W, 0), np.maximum(-W, 0)])


def join(Z):
    return Z[0] - Z[1]


def slsqp(cost, constraint, start):
    """The Z >= 0 near `start` with the least cost(Z), such that constraint(Z) is 0."""
    z = minimize(
        lambda z: cost(z.reshape(start.shape)),
        start.ravel(),
        method="SLSQP",
        bounds=[(0, None)] * start.size,
        constraints={"type": "eq", "fun": lambda z: constraint(z.reshape(start.shape))},
        options={"maxiter": 1000, "ftol": 1e-8},
    ).x
    return np.where(z > 1e-4, z, 0).reshape(start.shape)  # less is rounding


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 5: solve

# %% [markdown] slideshow={"slide_type": "-"}
# Give `slsqp` the cost and the constraints as functions of `Z` alone, and CSP's pair, split, to start from. Mind that `constraints` takes the filters, `join(Z)`. Return the two filters.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def arvaneh_filters(C1, C2, r):
    # BEGIN SOLUTION
    Z = slsqp(
        lambda Z: split_objective(Z, C1, C2, r),
        lambda Z: constraints(join(Z), C1, C2),
        split(csp_pair(C1, C2)),
    )
    return join(Z)
    # END SOLUTION


# %% tags=["check"]
arvaneh_filters = steps.check_arvaneh_filters(arvaneh_filters)

# %% [markdown] slideshow={"slide_type": "notes"}
# slsqp and split are last lesson's. The paper also starts from CSP.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### From filters to a ranking
#
# An electrode is dropped if both filters give it zero. The rest are ranked in rounds (equations 12 and 13). Round 1 takes each filter's largest absolute weight,
# the larger of the two first. Round 2 takes each filter's second largest, and so on. Zeros are skipped, and so are electrodes that are already listed.


# %% slideshow={"slide_type": "-"} tags=["build"]
def ranking(W):
    """A list of the indices of the electrodes in use, best first."""
    sizes, ranked = np.abs(W), []
    for first, second in np.argsort(-sizes).T:  # one round
        pair = [(sizes[0, first], first), (sizes[1, second], second)]
        for size, channel in sorted(pair, reverse=True):
            if size > 0 and channel not in ranked:
                ranked.append(channel)
    return ranked


# %% [markdown] slideshow={"slide_type": "notes"}
# Taking turns stops one side of the head from filling the list.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Electrodes drop out as r grows

# %% slideshow={"slide_type": "-"}
for r in [0, 0.02, 0.1, 0.3]:
    print(f"r = {r:<4}", *names[ranking(arvaneh_filters(C1, C2, r))])

# %% [markdown] slideshow={"slide_type": "notes"}
# Two uncorrelated outputs need at least two electrodes, so the list never shrinks to one.

# %% [markdown]
# ## 3. Try what you built
#
# **Is it right?** It should come near the objective of the library's `ArvanehSCSP`.

# %%
course.beside_the_library(
    "objective",
    yours=lambda: objective(arvaneh_filters(C1, C2, 0.05), C1, C2, 0.05),
    library=lambda: ArvanehSCSP(r=0.05).fit(X, y).objective_,
    tolerance=0.03,
)

# %% [markdown]
# This problem has many valleys, and we start in one. The library tries several starts and keeps the best, so its objective can be lower. In each it takes Newton
# steps on the weights in use, as for Yong, and so needs far fewer steps than SLSQP. The authors found their solver too slow for use in a live BCI. Their Table II is beside ours.

# %%
study.table_2()

# %% [markdown] slideshow={"slide_type": "slide"}
# **Does it classify?** The sparse filters only *choose*. Plain CSP is then fitted on the kept electrodes, and its variances go to a **support vector machine (SVM)**,
# a classifier that can draw curved boundaries.
#
# Each $r$ gives a set of electrodes, which is scored by folds within the training trials. There are two rules for this sparse CSP (SCSP). **SCSP1** takes the most accurate set. **SCSP2** takes the smallest that is
# as accurate as all channels.

# %% [markdown] slideshow={"slide_type": "notes"}
# The paper tries 99 values of r, and we try five. The test trials take no part in the choice.

# %% tags=["experiment"]
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

csp = CSP(n_pairs=3, normalize_trace=True, transform_into="variance")
chain = make_pipeline(csp, StandardScaler(), SVC())


def only(kept, trials):
    return covariances[np.ix_(trials, kept, kept)]


def choose(train):
    means = class_means(covariances[train], y[train])
    sets = [ranking(arvaneh_filters(*means, r)) for r in [0.3, 0.1, 0.05, 0.02, 0]]
    sets.sort(key=len)  # so the last is all channels
    scores = [
        cross_val_score(chain, only(each, train), y[train]).mean() for each in sets
    ]
    enough = np.argmax(np.array(scores) >= scores[-1])  # the first that is
    return {"all": sets[-1], "SCSP1": sets[np.argmax(scores)], "SCSP2": sets[enough]}


# %% slideshow={"slide_type": "-"} tags=["experiment"]
trio = np.flatnonzero(np.isin(names, ["C3", "Cz", "C4"]))
right = {}
for train, test in study.splits():  # on IIa: learn on one day, and test on the other
    sets = choose(train) | ({"C3, Cz, C4": trio} if len(trio) == 3 else {})
    for name, kept in sets.items():
        predicted = chain.fit(only(kept, train), y[train]).predict(only(kept, test))
        right.setdefault(name, []).extend(predicted == y[test])
course.show_accuracies(right, y, X.info["description"])

# %% [markdown]
# **What does r do?** With `refit=True` the explorer scores plain CSP on the electrodes that your filters keep.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Your own path
# **Will the accuracy fall as soon as electrodes go?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Some will say that it must, since information is lost. But CSP also has fewer weights to get wrong.


# %% slideshow={"slide_type": "slide"}
def solve(covariances, y, r):
    return arvaneh_filters(*class_means(covariances, y), r)


values = [0, 0.02, 0.05, 0.1, 0.3]
course.explore_path(X, solve, values, symbol="r", refit=True, interactive=interactive)

# %% [markdown] slideshow={"slide_type": "notes"}
# There are two heads now, one for each filter. An electrode is kept if either uses it.

# %% [markdown]
# ## 4. The paper's results, for everyone
#
# From here on the library does the work, on the whole cap and with every $r$.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Every person, on the whole cap
# **Imagining the left hand quietens which side of the head?**

# %% [markdown] slideshow={"slide_type": "notes"}
# The right. So the filter that is loud in class 2, the right hand, should have its pattern on the right.

# %% slideshow={"slide_type": "slide"}
explorer = study.explore()  # afterwards, explorer.value and .channels hold your choice
explorer

# %% [markdown] slideshow={"slide_type": "notes"}
# Choose A03, A08 or A09 of the published run, and switch to Pattern.

# %% [markdown]
# **Move the slider.** Choose people of the published run in the menu.
#
# 1. Choose A02. Does the number of electrodes fall smoothly as r grows?
# 2. In IIa class 1 is the left hand. On which side should the pattern of the filter that is loud in class 2 lie? Look at A03, A08 and A09.

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. No, it jumps. As r grows, a quite different valley, with a sparser pair of filters, suddenly becomes the deepest.
# 2. On the right. The left hand quietens the right side, which is therefore louder when the right hand is imagined.
# </details>

# %% [markdown]
# ### Fig. 2: how the two criteria choose

# %%
criteria = study.results("criteria")
figures.choice_of_r(criteria)

# %% [markdown]
# These curves flatter, since each set was found from the very trials that score it. They serve to choose, not to report.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Tables III and IV: the test
#
# IIa is the paper's own data, so we can compare person by person. Our copy covers 0 to 4 s from the cue, where the paper takes 0.5 to 2.5 s.

# %% slideshow={"slide_type": "-"}
figures.beside_the_paper(criteria)

# %% [markdown] slideshow={"slide_type": "notes"}
# The same people do well. Our window lowers all four columns, so their differences can still be compared.

# %% [markdown]
# In the published run the same people do well as in the paper, most of them some points lower. The longer window is the likely cause. The table has the numbers, with
# each printed row under ours. Table IV is on a dense cap, for which PhysioNet stands in.

# %%
study.tables_3_and_4()

# %% [markdown]
# ### Figs. 3 and 4: the filters on the scalp
#
# The paper finds CSP's weights scattered, and SCSP1's gathered over the motor areas.

# %%
figures.filters(criteria, study.caps)

# %% [markdown]
# Dots mark the weights that are not zero. A small weight far from the motor areas may only cancel noise. But if the largest lies there, the filter is listening there.
#
# ### Figs. 1, 5 and 6: against other selectors
#
# A **selector** is any way to choose electrodes. Each now keeps the same number. First the two penalties; judge by the right panel, which has the difference within each person.

# %%
selectors = study.results("selectors")
figures.penalties(selectors)

# %% [markdown]
# | rival | keeps the electrodes |
# | --- | --- |
# | Fisher criterion | whose log-variance has class means far apart, relative to its spread |
# | mutual information | whose log-variance says most about the class |
# | SVM elimination | that a linear SVM misses most, dropping one at a time |
# | CSP | with the largest weights in CSP's pair |
# | regularised CSP (RCSP) | of two sparse filters found separately, without the third constraint |
# | random | that are chosen at random |

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Figs. 5 and 6: against other selectors

# %% slideshow={"slide_type": "-"}
figures.selectors(selectors)

# %% [markdown] slideshow={"slide_type": "notes"}
# RCSP lacks only the third constraint, so the gap to it is what the paper's new idea is worth.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 5. Does it hold?
#
# A selector that can't beat electrodes chosen at random has chosen nothing.

# %% slideshow={"slide_type": "-"}
study.plot_lead_over_random()

# %% [markdown] slideshow={"slide_type": "notes"}
# Choosing matters when few are kept. With many, any set will do.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### What we find

# %% slideshow={"slide_type": "-"}
study.findings()

# %% [markdown] slideshow={"slide_type": "notes"}
# Keep two questions apart: does the result appear, and is it the method's doing?

# %% [markdown]
# [Verdicts](../docs/verdicts.md) has every claim, and the rule.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Summary
#
# - ℓ₁/ℓ₂ measures how many weights are in use, whatever their size.
# - The sparse filters only choose electrodes. Plain CSP is then fitted on those.
# - Before you credit a selector, compare it with as many electrodes chosen at random.

# %% [markdown] slideshow={"slide_type": "notes"}
# Next time: a problem with only one valley.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $w_1$, $w_2$; $W$ | the filters that are loud in class 1 and in class 2; both as rows |
# | $C_1$, $C_2$ | the classes' mean covariances, each trial divided by its trace |
# | $V$ | the variance that the filters should not have |
# | $r$ | the weight of the penalty: 0 is CSP, and larger is sparser |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# Any scikit-learn pipeline can meet the same splits, for every person at hand. Here eight electrodes are chosen by the selector of
# [lesson 06](06_which_electrodes.ipynb). A bar that crosses zero means that these people can't tell it from the whole cap.

# %% tags=["own-method"]
mine = make_pipeline(ChannelSelector("auto", min(8, len(names))), chain)
course.plot_differences(study.compare({"all channels": chain, "mine": mine}))

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** Without the original IIa we use an open copy of its covariances, from 0 to 4 s after the cue. That window includes the arrow on
#   the screen. Without IVa, PhysioNet's imagery against rest stands in for the dense cap, with 60 training trials where the paper has 140.
#   Its cue shows at the back of the head, which any free choice of electrodes can use and C3, Cz and C4 can't.
# - **Splits.** Table III and the slider train on the first day and test on the second, as the paper does. The verdicts and Figs. 1, 5 and 6
#   also go the other way. A recording of under 100 trials gets three folds in time order.
# - **"SCSP"** in a verdict is the mean of both criteria, as in the paper's 10 points. "SCSP1 beats all channels" is held against Table III's
#   2.4, which is not significant there; on IVa the paper finds 8.6.
# - **Skipped counts.** Our solver's path can jump from 3 electrodes to 11, which would give both criteria the same set. So they also see each
#   skipped count, cut from the next larger set by the paper's ranking. The exact counts of Figs. 1, 5 and 6 are found in the same way.
# - **Solver.** An active-set Newton method from several starts replaces sequential quadratic programming from CSP. It often finds lower minima,
#   so the same r can keep other electrodes.
# - **Values of r.** We add five below 0.01, and 0, without which no solution keeps most of a dense cap. The ℓ₁ penalty gets a logarithmic grid.
# - **SVM.** The variances are standardised. The grid search (three values each of C and γ) tunes the final classifier; the 10 × 10 folds that
#   score each set use the middle of that grid.
# - **Rivals.** The paper cites them without details. Ours use each channel's log-variance, and RCSP has the ℓ₁/ℓ₂ penalty. The controls give
#   Fisher's criterion and mutual information what SCSP gets: each trial divided by its total power.
# - **The motor strip** is the rows FC to CP without their temporal ends. We compare the share of the filters' absolute weights on it. It is 17
#   of IIa's 22 electrodes, so this test is weak.
# - **Close calls.** Leaving out one person often turns three lines: SCSP1 against all channels, SCSP against CSP's largest weights, and against
#   mutual information on normalised input.
# - **B1 to B5** are taken to be IVa's aa, al, av, aw and ay; the paper does not say.
