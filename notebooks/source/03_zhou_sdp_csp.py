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

# %% [markdown]
# # 03 · Zhou: the sparsest filter that is good enough
#
# A penalty's weight is hard to choose, because it means nothing by itself. Zhou, Jiang and Liu ask instead for the sparsest filter that
# keeps a given share of CSP's power to separate the classes. They turn that into a convex problem, and report that about half of the
# electrodes can go for one point of accuracy.
#
# **What we find.** Half the cap can go at no cost that we can measure, on both of our data sets. But a half drawn by lot does about as well: the
# method shows its worth only with a handful of electrodes. And on a dense cap, the convex answer is seldom a filter at all.
#
# *Q. Zhou, A. Jiang and X. Liu, EEG channel optimization via sparse common spatial filter, 2017.* We had its poster and its abstract. The
# poster's figures have no numbers, so we count them in order. Read [Yong](01_yong_sparse_csp.ipynb) first.
#
# | You will learn | minutes |
# | --- | --- |
# | to see a bound on a ratio as a cone | 10 |
# | how *lifting* makes a hard problem convex | 15 |
# | what ρ does to the montage and the accuracy | 15 |
# | when the convex answer is not a filter, and what to do then | 15 |
#
# Choose **Run → Run All Cells**, then read from the top. A run computes one person. Beside that, it shows the **published run**: our
# results for IIa's nine people (left against right hand) and for 24 of PhysioNet (imagery against rest). We chose the second task after
# left against right had shown nothing there. It comes with a cue on a screen, which [notebook 01](01_yong_sparse_csp.ipynb) examines.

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
from scipy import linalg, optimize

from sparsebci import CSP, SDPCSP, course
from sparsebci.course.zhou import Study, checks, figures

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. A cone of good filters
#
# CSP's first filter maximises the ratio of the two classes' variances. Call that largest ratio $\tau$. Zhou accepts any filter that keeps a
# share $\rho$ of it, and takes the sparsest (equation 2):
#
# $$\min_{\lVert w\rVert_2 = 1} \lVert w\rVert_1$$
#
# $$\text{subject to}\quad \frac{w^\top C_1 w}{w^\top C_2 w} \ge \rho\,\tau .$$
#
# Take care: here $\rho = 1$ is CSP and a **smaller ρ is sparser**, the reverse of the last two notebooks.
#
# The ratio depends only on a filter's direction, so the acceptable filters form a cone around CSP's. On the unit circle, the ℓ₁ norm is smallest at
# the axes. The answer is the direction in the cone that is nearest to one.

# %%
study.toy()

# %% [markdown]
# **Move the slider.**
#
# 1. What is left of the cone at ρ = 1?
# 2. While both weights are in use, the answer lies on the cone's edge. Why never inside?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. One line: CSP's own direction. No other filter reaches τ.
# 2. From inside the cone one could always turn a little further towards the axis, and that lowers the ℓ₁ norm.
# </details>

# %% [markdown]
# **Exercise 1.** What is the largest ρ at which one channel alone is enough in this toy?

# %% tags=["exercise"]
single_channel_rho = ...

# %% tags=["check"]
checks.single_channel_rho(single_channel_rho)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# single_channel_rho = 0.6
# ```
#
# It is that channel's own variance ratio, divided by τ. Below it nothing changes: no filter is sparser than one channel.
# </details>

# %% [markdown]
# ## 2. Lifting
#
# Neither the circle nor the double cone is convex, so a search can get stuck. The trick is to work with the matrix $W = w w^\top$. Every
# quadratic form becomes linear, $w^\top C w = \mathrm{tr}(C W)$, and the sum of $|W_{ij}|$ is $\lVert w\rVert_1^2$. What stays hard is that $W$
# must have rank one. So we drop that, and ask only that $W$ has no negative eigenvalue, written $W \succeq 0$ (equation 3):
#
# $$\min_{W \succeq 0,\ \mathrm{tr}\,W = 1}\ \sum_{ij} |W_{ij}|$$
#
# $$\text{subject to}\quad \mathrm{tr}(A W) \ge 0 ,$$
#
# where $A = C_1 - \rho\tau C_2$ holds the bound.
#
# This **relaxation** is a **semidefinite programme (SDP)**. It is convex, so its minimum can be found. Every filter is among its candidates, so
# that minimum is a floor under every filter's $\lVert w\rVert_1^2$.
#
# **Exercise 2.** Write the variance ratio in terms of $W$.


# %% tags=["exercise"]
def lifted_ratio(W, C1, C2):
    return ...


# %% tags=["check"]
checks.lifted_ratio(lifted_ratio)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def lifted_ratio(W, C1, C2):
#     return np.trace(C1 @ W) / np.trace(C2 @ W)
# ```
#
# A trace may be rotated: $\mathrm{tr}(C w w^\top) = \mathrm{tr}(w^\top C w)$.
# </details>

# %% [markdown]
# ### Solving it in a few lines
#
# Here is the library's estimator. To keep our own loop instant, we then set the problem up on the ten channels that it ranks first.

# %%
rho = 0.95
sparse = SDPCSP(rho=rho).fit(study.example)

covariances, y = study.class_covariances()
ten = [index for index in sparse.ranking_[:10] if covariances[:, index].any()]
few = covariances[:, ten][:, :, ten]
few /= np.trace(few, axis1=1, axis2=2)[:, None, None]
C1, C2 = few[y == 0].mean(axis=0), few[y == 1].mean(axis=0)
C2 += 1e-9 * np.eye(len(ten))  # in case the channels depend on each other
A = C1 - rho * linalg.eigh(C1, C2)[0][-1] * C2


# %% [markdown]
# The **alternating direction method of multipliers (ADMM)** keeps two copies of the matrix. `W` is projected onto the constraints, `Z` is shrunk
# towards zero, and `U` adds up their disagreement until there is none.


# %%
def unit_trace(M):  # the nearest matrix whose eigenvalues are >= 0 and sum to 1
    values, vectors = np.linalg.eigh(M)
    shift = np.max((values[::-1].cumsum() - 1) / np.arange(1, len(M) + 1))
    return vectors * np.maximum(values - shift, 0) @ vectors.T


def project(M):  # lean towards A just enough to meet the bound
    def slack(lean):
        return np.sum(A * unit_trace(M + lean * A))

    return unit_trace(M if slack(0) >= 0 else M + optimize.brentq(slack, 0, 1e9) * A)


Z = U = np.zeros_like(A)
for _ in range(200):
    W = project(Z - U)
    Z = W + U - np.clip(W + U, -0.02, 0.02)
    U = U + W - Z

proof = SDPCSP(rho, precomputed=True).fit(few, y)
print(f"The loop reaches {np.abs(W).sum():.3f}.")
print(f"SDPCSP proves that nothing is under {proof.lower_bound_[0]:.3f}.")


# %% [markdown]
# **Exercise 3.** The line that updates `Z` is called **soft-thresholding**. Write it another way, with `np.sign` and `np.maximum`.


# %% tags=["exercise"]
def soft_threshold(M, t):
    return ...


# %% tags=["check"]
checks.soft_threshold(soft_threshold)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def soft_threshold(M, t):
#     return np.sign(M) * np.maximum(np.abs(M) - t, 0)
# ```
#
# Entries within $t$ of zero become exactly zero. This is where the sparsity comes from.
# </details>

# %% [markdown]
# ## 3. Figs. 1 to 3: from two filters to a montage
#
# The second filter solves the same problem with the classes swapped. An electrode is dropped only if both give it zero; what remains is the **montage**.

# %%
dense, sparser = SDPCSP().path(study.example, None, [1, 0.9])
study.plot_weights(dense, sparser)

# %% [markdown]
# Giving up a tenth of the variance ratio sets many weights to zero. The two filters listen to different places, so the montage is
# larger than either needs.
#
# ## 4. The experiment, on one person
#
# The filters only choose. To score a montage we refit CSP on it, and classify the log-variances with linear discriminant analysis (LDA).
# All of that is learnt from the training trials: on IIa the first day, tested on the second.

# %% tags=["experiment"]
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline


class Montage(TransformerMixin, BaseEstimator):
    precomputed = True  # it takes covariances, and gives those of the kept electrodes

    def __init__(self, rho):
        self.rho = rho

    def fit(self, X, y):
        self.kept_ = SDPCSP(self.rho).fit(X, y).support_
        return self

    def transform(self, X):
        return np.asarray(X)[:, self.kept_][:, :, self.kept_]


lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
methods = {
    f"ρ = {rho}": make_pipeline(Montage(rho), CSP(precomputed=True), lda)
    for rho in (1, 0.95, 0.9, 0.8)
}

# %% tags=["experiment"]
X, y = study.experiment_data()  # each trial's covariance, and its class

accuracy = {}
for name, model in methods.items():
    right = []
    for train, test in study.splits():
        model.fit(X[train], y[train])
        right.extend(model.predict(X[test]) == y[test])
    accuracy[name] = 100 * np.mean(right)
    interval = course.accuracy_interval(accuracy[name], len(right))
    print(f"{name:9} {interval}% with {model[0].kept_.sum()} electrodes")
print(f"Chance is {course.chance_level(y):.0f}%. Data: {study.source}")

# %% [markdown]
# ρ = 1 is CSP, and keeps the whole cap. These are four points of this person's curve in `path`, the table behind the next figure and
# the slider.
#
# ## 5. Fig. 4: the effect of ρ

# %%
path = study.results("path")
figures.effect_of_rho(path)

# %% [markdown]
# The middle panel subtracts each person's own accuracy at ρ = 1, so its band shows the cost of sparsity and not how much people differ.
# In the published run the count falls steadily from the right, while the accuracy stays level until only a handful of electrodes are left.
# On IIa it even lies a little above the whole cap's, though within the band: with fewer electrodes, CSP has less to overfit.
#
# The slider shows filters fitted on all trials, so its count can differ from that of one training set above.

# %%
explorer = study.explore()  # afterwards, explorer.value and .channels hold your choice
explorer

# %% [markdown]
# **Move the slider.**
#
# 1. How many electrodes does the last tenth of the variance ratio take, from ρ = 0.9 to 1?
# 2. Does that last tenth show in the group's held-out accuracy?
# 3. Look for neighbouring electrodes with opposite weights. What does such a pair cancel?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. On IIa, about two thirds of the cap.
# 2. No. τ is measured on the training trials, and its last tenth is mostly fitted to their noise.
# 3. Whatever both hear alike, which is everything far away. What remains is the source just under them.
# </details>

# %% [markdown]
# ## 6. When W is not a filter
#
# If the solution has rank one, then $W = w w^\top$, the relaxation is **tight**, and $w$ is provably the best filter. But nothing forces that.
# $W$ can be a *mixture*: mostly a very sparse filter that breaks the bound, plus a little of a denser one that beats it by enough to make up. Which is
# the example's? One bar on the right means rank one.

# %%
print("The ranks of the two filters' W:", *sparse.relaxation_rank_)
study.plot_lifted_matrix(sparse)

# %% [markdown]
# A second bar, however small, means that no single filter is $W$.
#
# The poster does not say how to get from $W$ back to a filter. The textbook way is $W$'s leading eigenvector. That is exact at rank one. From a
# mixture it *may* be the part that breaks the bound, though it need not be. The best combination of all of $W$'s eigenvectors always meets the
# bound. `SDPCSP` starts from that, and then makes it sparser still by a **descent** along the cone's edge, which is our addition.

# %%
quality = study.results("tightness")
for source, own in quality.groupby("source", sort=False):
    mixed, broken = own["rank"] > 1, own["textbook_share"] < own["rho"] - 0.01
    print(f"{source}\n  {mixed.sum()} of {len(own)} solutions are mixtures;", end=" ")
    print(f"the leading eigenvector breaks the bound in {broken.sum()}.")
figures.relaxation_quality(quality)

# %% [markdown]
# In the published run, mixtures are the exception on IIa's 22 electrodes, and the rule on PhysioNet's 64. The figure shows the largest group.
# On the left, a cross under the line is a textbook filter that breaks the bound; ours stay on it. On the
# right, a filter at 0 is provably the best. Where $W$ is a mixture, no filter may be able to reach its floor.
#
# ## 7. Fig. 5: accuracy against electrode count
#
# Does solving a convex problem choose better electrodes? Here are the three sparse methods on the same splits, with the same classifier, beside
# two plain rivals. Yong's has a handicap: its one filter serves only one class.

# %%
selectors = study.results("selectors")
figures.selectors(selectors)

# %% [markdown]
# In the published run, up to eight electrodes, Zhou's choice is far better than random ones. Among the selectors the gaps are small:
# it is level with Arvaneh's, and narrowly ahead of the other two on PhysioNet. By 16 electrodes, even the lot has all but caught up.
#
# ## 8. Verdicts
#
# The paper's result is a curve, and the same ρ keeps very different shares of different caps. So we go along each training set's path to the
# largest ρ that drops half the cap, and test there; no accuracy takes part in that choice. "Little loss" is under 5 points.
# [The page of verdicts](../docs/verdicts.md) has the rule. For a question of our own, read "reproduced" as yes.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "zhou_verdicts")

# %% [markdown]
# So the paper's claim is reproduced. Our control takes some of the shine off it: we can't tell its half of the cap from a *random* half.
# Electrodes overlap so much in what they hear that half of them are easy to spare, whichever they are.
#
# ## 9. Add your own method
#
# Change any step of `mine`: another classifier at its end, or another way before that to turn each trial into a row of numbers. It meets the same splits, for every person at hand. Here, the two sparse filters
# classify by themselves, with no CSP refitted after them.

# %% tags=["own-method"]
mine = make_pipeline(SDPCSP(rho=0.9), lda)
scores = study.compare({"whole cap": methods["ρ = 1"], "mine": mine})
course.plot_differences(scores, against="whole cap")

# %% [markdown]
# Each small dot is a person. Does yours gain for everyone, or much for a few?
#
# ## Summary
#
# - A bound on the variance ratio is easier to read than a penalty: ρ is the share that is kept.
# - Lifting $w$ to $W$ makes the problem convex, and gives a floor that no filter can beat.
# - The convex answer need not be a filter. Check its rank, and check the bound on whatever you take from it.
# - The last tenth of the training trials' variance ratio takes many electrodes, and buys little on new trials.
#
# | symbol | meaning |
# | --- | --- |
# | $C_1$, $C_2$ | the classes' mean covariances, each trial divided by its trace |
# | $\tau$ | CSP's variance ratio, the largest that any filter has |
# | $\rho$ | the share of τ to keep: 1 is CSP, and **smaller** is sparser |
# | $W$; $W \succeq 0$ | the matrix that stands in for $w w^\top$; it has no negative eigenvalue |
# | $A$ | $C_1 - \rho\tau C_2$, which holds the bound |
# | 80 [66, 89] | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **τ** is never defined on the poster. We take CSP's variance ratio, on means of trace-normalised covariances.
# - **The norm** in equation 2 is unnamed. Equation 3 implies ℓ₁ on filters of unit length.
# - **The way back from W to a filter** is not given. We use `SDPCSP`, which adds our descent. A control takes the filters from W alone: the best
#   combination of as few leading eigenvectors as reach W's variance ratio, with weights under 1% of the largest counted as zero.
# - **When one channel is enough,** many diagonal W tie. We return the channel with the best ratio.
# - **Data, band, window and classifier** are not in the poster's text. We use 8 to 35 Hz, 0.5 to 3.5 s (IIa's covariances have 0 to 4 s), three CSP
#   pairs refitted on the montage, shrinkage LDA, and the held-out splits of Arvaneh's notebook.
# - **Precision.** The solver stops at a certified gap of 0.1%, and at 1% in Fig. 5.
