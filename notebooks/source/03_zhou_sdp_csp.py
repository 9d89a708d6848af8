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

# %% [markdown] slideshow={"slide_type": "slide"}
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
# | build the method, in five steps | 30 |
# | put it through the paper's experiment, and slide along its ρ | 10 |
# | see what ρ does for 33 people, and when the answer is not a filter | 15 |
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
window = None  # (start, end) in seconds from the cue; None is (0.5, 3.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np

from sparsebci import CSP, SDPCSP, course
from sparsebci.course.zhou import Study, figures, steps

settings = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*settings, n_jobs, task, recompute=False)

# %%
study.headline()

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
# The ratio depends only on a filter's direction, so the good filters form a cone around CSP's. On the circle of length 1, the ℓ₁ norm is smallest at
# the axes.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **Will the sparsest good filter lie inside the cone, or on its edge?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Let them argue before you show it.

# %% slideshow={"slide_type": "slide"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Start at 1 and go down. At 0.6 the cone takes in an axis, and nothing changes after that.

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

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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
# A has both positive and negative eigenvalues. That is why the good filters form a cone.

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
# Now the whole method. If one channel alone meets the bound, nothing is sparser, and we take the best such channel. The second filter swaps the classes.
# An electrode is dropped only if both give it zero, and what remains is the **montage**.


# %% slideshow={"slide_type": "-"} tags=["build"]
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
# the cone's edge. On twelve electrodes that saves little time; [Solvers](../docs/solvers.md) has the figures for a dense cap.
#
# **Does it classify?** The filters only choose. We fit plain CSP on the montage, and classify with LDA. **Shrinkage** pulls LDA's covariance towards its diagonal, which steadies it when trials are few.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your filters

# %% slideshow={"slide_type": "-"} tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
chain = make_pipeline(CSP(), lda)

right = {}
for train, test in study.splits():  # on IIa: learn on one day, and test on the other
    means = class_means(covariances[train], y[train])
    montages = {
        f"ρ = {rho}": zhou_filters(*means, rho).any(axis=0) for rho in [0.95, 0.8]
    }
    for name, kept in {"all": np.full(len(names), True), **montages}.items():
        few = covariances[:, kept][:, :, kept]
        predicted = chain.fit(few[train], y[train]).predict(few[test])
        right.setdefault(name, []).extend(predicted == y[test])
course.show_accuracies(right, y, X.info["description"])

# %% [markdown] slideshow={"slide_type": "notes"}
# The montage is chosen on the training trials alone.

# %% [markdown]
# **What does ρ do?** Here is the explorer on your own path.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Your own path
# **If a filter keeps 80% of the ratio, does it keep 80% of the accuracy?**

# %% [markdown] slideshow={"slide_type": "notes"}
# No reason why it should. The ratio is measured on training trials, and part of it is fitted to their noise.


# %% slideshow={"slide_type": "slide"}
def solve(covariances, y, rho):
    return zhou_filters(*class_means(covariances, y), rho)


values = [0.7, 0.8, 0.9, 0.95, 0.999]
course.explore_path(X, solve, values, refit=True, interactive=interactive)

# %% [markdown] slideshow={"slide_type": "notes"}
# Remember that sparser is now to the left.

# %% [markdown]
# ## 4. The paper's results, for everyone
#
# From here on the library does the work, on the whole cap.
#
# ### Figs. 1 to 3: from two filters to a montage

# %%
dense, sparse = SDPCSP().path(study.example, None, [1, 0.9])
study.plot_weights(dense, sparse)

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Fig. 4: the effect of ρ

# %% slideshow={"slide_type": "-"}
figures.effect_of_rho(study.results("path"))

# %% [markdown] slideshow={"slide_type": "notes"}
# From the right, the count falls steadily, while the accuracy stays level until only a handful are left.

# %% [markdown]
# The middle panel subtracts each person's own accuracy at ρ = 1. In the published run the count falls steadily from the right, while the accuracy stays level until only a
# handful of electrodes are left.

# %%
explorer = study.explore()  # afterwards, explorer.value and .channels hold your choice
explorer

# %% [markdown]
# **Move the slider.** Choose one of the published run's people of IIa in the menu.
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
study.plot_lifted_matrix(sparse)

# %% [markdown] slideshow={"slide_type": "slide"}
# How often does a mixture matter? The textbook way back to a filter is $W$'s **leading eigenvector** alone, the one with the largest eigenvalue. On the left, a cross under the line is such a filter that
# breaks the bound.

# %% slideshow={"slide_type": "-"}
figures.relaxation_quality(study.results("tightness"))

# %% [markdown] slideshow={"slide_type": "notes"}
# This is why step 5 mixes the eigenvectors. On the right, a filter at 0 is provably the best.

# %% [markdown]
# In the published run, mixtures are the exception on IIa's 22 electrodes, and the rule on PhysioNet's 64. That is why step 5 does not stop at the leading eigenvector.
#
# ### Fig. 5: accuracy against the number of electrodes
#
# Does one valley choose better electrodes? Here are the three sparse methods on the same splits.

# %%
figures.selectors(study.results("selectors"))

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 5. Does it hold?
#
# Electrodes overlap much in what they hear. So a sceptic would ask whether *any* half of the cap could go.

# %% slideshow={"slide_type": "-"}
study.plot_lead_over_random()

# %% [markdown] slideshow={"slide_type": "notes"}
# Above zero, choosing beats a random choice. Find half of each cap on the horizontal axis.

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
# Any scikit-learn pipeline can meet the same splits, for every person at hand. Here the two sparse filters classify by themselves, with no CSP after them. Each small dot is a person.

# %% tags=["own-method"]
mine = make_pipeline(SDPCSP(rho=0.9), lda)
course.plot_differences(study.compare({"whole cap": chain, "mine": mine}))

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **τ** is never defined on the poster. We take CSP's variance ratio, on means of trace-normalised covariances.
# - **The norm** in equation 2 is unnamed. Equation 3 implies ℓ₁ on filters of unit length.
# - **The way back from W to a filter** is not given. We use `SDPCSP`, which adds our descent. A control takes the filters from W alone: the best
#   combination of as few leading eigenvectors as reach W's variance ratio, with weights under 1% of the largest counted as zero.
# - **When one channel is enough,** many diagonal W tie. We return the channel with the best ratio.
# - **Data, band, window and classifier** are not in the poster's text. We use 8 to 35 Hz, 0.5 to 3.5 s (IIa's covariances have 0 to 4 s), three CSP
#   pairs refitted on the montage, and shrinkage LDA.
# - **Splits.** On IIa, the slider and Fig. 4 train on the first day and test on the second. The verdicts and Fig. 5 also go the other way.
#   PhysioNet gets three folds in time order.
# - **Half of the cap** is the largest of our values of ρ that keeps no more than that: 43 values, or 21 for a cap of over 32 electrodes.
# - **Precision.** The solver stops at a certified gap of 0.1%, and at 1% in Fig. 5.
