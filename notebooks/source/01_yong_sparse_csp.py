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

# %% [markdown]
# # 01 · Yong: CSP with an ℓ₁ penalty
#
# Common spatial patterns (CSP) gives every electrode a weight, so every electrode must be put on. Yong, Ward and Birch add a
# penalty that drives most weights to exactly zero. On five people they kept 13 of 118 electrodes on average, and lost 3.8 points
# of accuracy.
#
# **What we find.** On both of our data sets, about two thirds of the electrodes can go for about one point, and the sparse filter clearly beats
# CSP's two strongest electrodes. But a plain rival keeps up with it: as many of CSP's strongest electrodes, with no filter at all.
#
# *X. Yong, R. K. Ward and G. E. Birch, Sparse spatial filter optimization for EEG channel reduction in brain-computer
# interface, ICASSP 2008, pages 417 to 420.* [Start here](00_start_here.ipynb) explains CSP.
#
# | You will learn | minutes |
# | --- | --- |
# | why an ℓ₁ penalty makes exact zeros | 10 |
# | how to solve the problem in a few lines | 10 |
# | how to run the paper's experiment, and what each dropped electrode costs | 20 |
# | two traps: a cue that can be seen, and choosing ρ by eye | 15 |
#
# Choose **Run → Run All Cells**, then read from the top. A run computes one person. Beside that, it shows the **published run**: our
# results for 33 real people, which come with the package.

# %% tags=["parameters"]
dataset = "auto"  # or "iia-cov", "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results; the next cell names the run
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 35)
window = None  # (start, end) in seconds from the cue; None is (0, 3.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np
import pandas as pd
from scipy.linalg import eigh

from sparsebci import CSP, YongSCSP, course
from sparsebci.course.yong import Study, checks, figures

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. Why ℓ₁ makes zeros
#
# Imagining a movement makes a rhythm fade. So the paper looks for one filter $w$ that is as *quiet* as possible in class 1,
# while the two classes' variances add up to 1. To that it adds a price $\rho$ on the sum of the absolute weights
# (equation 2):
#
# $$\min_w \; w^\top \Sigma_1 w + \rho\,\lVert w\rVert_1$$
#
# $$\text{subject to}\quad w^\top(\Sigma_1+\Sigma_2)\,w = 1 .$$
#
# $\Sigma_1$ and $\Sigma_2$ are the classes' mean covariances, and $\rho = 0$ is CSP.
#
# With two channels, the filters that meet the constraint form an ellipse. The filters with one value of $\lVert w\rVert_1$
# form a diamond, the **ℓ₁ ball**, whose corners lie on the axes. The penalty wants a smaller diamond, and a shrinking
# diamond last touches the ellipse at a corner, where one weight is zero.

# %%
study.toy()

# %% [markdown]
# **Move the slider.** The small blue dot is CSP.
#
# 1. Raise ρ to 0.4. The green curve now has a kink at "channel 1". Once the minimum is in a kink, does a larger ρ move it?
# 2. How much variance does class 1 gain when channel 2 is dropped? Channel 2 holds no signal, so what was it for?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. No. Leaving the axis either way makes $\lVert w\rVert_1$ grow at once, so a larger ρ only deepens the kink. The zero is exact, and it stays.
# 2. The caption shows it rise from 0.18 to 0.26. Channel 2 hears the same noise as channel 1, and CSP subtracted it.
# </details>

# %% [markdown]
# **Exercise 1.** What is the smallest ρ on the slider at which a weight is exactly zero?

# %% tags=["exercise"]
first_sparse_rho = ...

# %% tags=["check"]
checks.first_sparse_rho(first_sparse_rho)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# first_sparse_rho = 0.24
# ```
#
# From there on, the kink is steeper than the slope of the variance, so the minimum stays in it.
# </details>

# %% [markdown]
# ## 2. The method in a few lines
#
# Near a current guess $v$, each $|w_i|$ lies under the parabola $w_i^2 / 2|v_i| + |v_i|/2$. With the parabolas in its place the
# problem is CSP again, with $\rho / 2|v_i|$ added to the diagonal of $\Sigma_1$. Small weights get a large penalty and become
# smaller still. Solve, update $v$, and repeat.
#
# The code measures each weight in units of $\sqrt{|v_i|}$, so that it never divides by a weight that has vanished. Class 1 is `y == 0`.

# %%
rho = 0.1
covariances, y = study.class_covariances()
S1, S2 = covariances[y == 0].mean(axis=0), covariances[y == 1].mean(axis=0)
S1, S2 = np.array([S1, S2]) * 100 / np.diag(S1 + S2).mean()  # our unit: exercise 3

w = np.ones(len(S1))
for _ in range(200):
    D = np.diag(np.sqrt(np.abs(w)))
    w = D @ eigh(D @ (S1 + S2) @ D, D @ S1 @ D + rho / 2 * np.eye(len(w)))[1][:, -1]
    w /= np.sqrt(w @ (S1 + S2) @ w)

n_large = np.sum(np.abs(w) > 1e-3 * np.abs(w).max())
print(f"Objective {w @ S1 @ w + rho * np.abs(w).sum():.5f}, {n_large} large weights")

# %% [markdown]
# The loop only approaches zero. The library's `YongSCSP` uses a Newton method that gets there exactly, and it tries several starts:
# the ellipse makes the problem non-convex, so our one start may end higher. It is a scikit-learn estimator, and takes trials as the EEG library MNE holds them.

# %%
sparse = YongSCSP(rho=rho).fit(study.example)
print(f"Objective {sparse.objective_:.5f}, {sparse.support_.sum()} non-zero weights")


# %% [markdown]
# **Exercise 2.** Write equation 2's objective for a filter of any length: scale it onto the ellipse first.


# %% tags=["exercise"]
def objective(w, S1, S2, rho):
    return ...


# %% tags=["check"]
checks.objective(objective)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def objective(w, S1, S2, rho):
#     w = w / np.sqrt(w @ (S1 + S2) @ w)
#     return w @ S1 @ w + rho * np.abs(w).sum()
# ```
#
# Without the constraint, $w = 0$ would always win.
# </details>

# %% [markdown]
# **Exercise 3.** A colleague solves equation 2 as printed, with ρ = 0.1. Their new amplifier multiplies every signal by 10. Which
# ρ now keeps the same electrodes?

# %% tags=["exercise"]
new_rho = ...

# %% tags=["check"]
checks.rho_in_other_units(new_rho)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# new_rho = 1.0
# ```
#
# The constraint shrinks $w$ tenfold, which leaves the variance as it was and the penalty ten times weaker. A ρ means nothing
# without a unit, which is why we rescale the covariances first.
# </details>

# %% [markdown]
# ## 3. Figs. 1 and 2: what the sparse filter looks like

# %%
dense = YongSCSP(rho=0).fit(study.example)
study.plot_weights(dense, sparse)

# %% [markdown]
# The sparse filter is not CSP with its small stems cut off. The remaining weights are refitted, to cancel noise as well as they can
# without the others. A *pattern* is each electrode's covariance with the filter's output. If the two look alike, both filters listen to the same source. They need not, since
# the penalty favours a source that few electrodes hear well.
#
# Does the filter see a rhythm fade? That takes time series, so the next figure may be of another person: its corner says who.

# %%
study.plot_time_course(rho)

# %% [markdown]
# The filter was asked to be quiet in class 1, so after the cue class 1 should lie below class 2. These are held-out trials: trust a gap
# only where the bands part. In *imagery against rest*, each rest follows an imagined movement, after which the rhythm overshoots for a while. For S015 the gap is mostly that overshoot, and little fading shows.
#
# ## 4. The experiment, on one person
#
# The paper's classifier is as small as can be: the variance of the one filtered signal, and a threshold from linear discriminant
# analysis (LDA). It has two rivals. One is CSP. The other, **CSPv**, drops the filter and classifies the variances at the two electrodes
# with the largest CSP weights.
#
# The paper picks ρ by eye. We try a fixed ρ, and a **nested** one: `rho="auto"` chooses it by a cross-validation inside the training trials.

# %% tags=["experiment"]
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline


class CSPv(TransformerMixin, BaseEstimator):
    precomputed = True  # it takes covariances, whose diagonal holds the variances

    def fit(self, X, y):
        self.channels_ = YongSCSP(rho=0).fit(X, y).ranking_[:2]
        return self

    def transform(self, X):
        return np.asarray(X)[:, self.channels_, self.channels_]


lda = LinearDiscriminantAnalysis(solver="lsqr")
methods = {
    "CSP": make_pipeline(YongSCSP(rho=0), lda),
    "CSPv": make_pipeline(CSPv(), lda),
    "ρ = 0.1": make_pipeline(YongSCSP(rho=0.1), lda),
    "nested ρ": make_pipeline(YongSCSP(rho="auto"), lda),
}

# %% [markdown]
# The test is ten folds, reshuffled ten times (once in a quick run). Each pipeline is fitted anew on nine folds, filter and all, and
# predicts the tenth.

# %% tags=["experiment"]
X, y = study.experiment_data()  # each trial's covariance, and its class

accuracy = {}
for name, model in methods.items():
    right = []
    for train, test in study.splits():
        model.fit(X[train], y[train])
        right.extend(model.predict(X[test]) == y[test])
    accuracy[name] = 100 * np.mean(right)
    print(f"{name:9} {course.accuracy_interval(accuracy[name], len(y))}%")
print(f"Chance is {course.chance_level(y):.0f}%. Data: {study.source}")

# %% [markdown]
# These four numbers are this person's row in our Table 1, below. The brackets hold 95% intervals, and they are wide: one person seldom
# settles which method is better. Notebook 00 can score higher on the same data, as it uses a filter for *each* class.
#
# ## 5. What does sparsity cost?
#
# Now the same loop for every ρ and every person. `sweep` is a DataFrame with a row for each. It holds two sets of real recordings:
#
# - **IIa**: nine people imagine moving the left or the right hand; 22 electrodes, 288 trials.
# - **PhysioNet**: 24 people imagine moving a hand, or rest; 64 electrodes, 90 trials. We chose this task *after* left against right had shown
#   nothing there, with most people at chance. Set `task = "left-right"` and `dataset = "physionet"` to see that.

# %%
sweep = study.results("sweep")
figures.rho_trade_off(sweep)

# %% [markdown]
# People differ far more than methods do. So the middle panel is **paired**: it subtracts each person's own CSP accuracy before it averages.
# In the published run the accuracy holds until about ρ = 0.05, when most electrodes have gone, and then falls.
#
# The left panel has two more lines. The **second filter**, quiet in class 2, is one that the authors tried and discarded; it is worse here too.
# **Largest CSP weights** is CSPv with as many electrodes as the sparse filter keeps. That plain rival keeps up, and with many of IIa's electrodes it
# wins: it gives LDA a feature for each electrode, where one filter gives one in all.
#
# Now one person at a time. The menu holds everyone.

# %%
explorer = study.explore()
explorer

# %% [markdown]
# **Move the slider.**
#
# 1. Choose A09. How many electrodes can go before the accuracy leaves CSP's?
# 2. Switch between filter and pattern as the electrodes go. Which of the two changes more?
# 3. Could one person's curve tell you the best ρ?
# 4. Go through a few of PhysioNet's people at a large ρ. Where do the last electrodes lie?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Most of them. A09's curve stays near CSP's until only a handful are left.
# 2. The filter. The pattern stays much the same for as long as the filter listens to the same source, and jumps when it finds another.
# 3. Hardly. The band is wider than most of the curve's bumps, so its highest point is partly luck.
# 4. Over the motor strip for some. For many, at the back of the head, where no hand is moved. The next section says why.
# </details>

# %% [markdown]
# In JupyterLab, Python can read your choice back. Run this cell again after moving the slider.

# %%
print(f"{explorer.subject} at ρ = {explorer.value:g} keeps {explorer.channels}")

# %% [markdown]
# ## 6. A trap: the cue can be seen
#
# PhysioNet shows a target on a screen during imagery, and none during rest. Looking at it weakens the *alpha* rhythm at the back of the head,
# which lies in the same band as the motor rhythms. The control is simple: decode from the **occipital** electrodes alone.

# %%
regions = study.results("regions")
course.plot_regions(regions)

# %% [markdown]
# In the published run, most people lie above the diagonal: the back of the head decodes "imagined movement" at least as well as the **motor strip**,
# the rows of electrodes over the areas that move the body.
# So this task is a fair test of *choosing electrodes*, but no pure test of motor rhythms, and we judge where the weights lie on IIa alone.
# A classifier takes whatever differs between the classes. Before you trust one, ask what else was different.
#
# ## 7. Table 1, and a second trap: choosing ρ by eye

# %%
course.paper_table("yong_table1")

# %% [markdown]
# The paper picks each person's ρ while looking at the accuracy that it then reports. Our column *ρ by eye* copies that: the best of the ρ
# that keep as small a share of the cap as the paper did.

# %%
study.table_1()

# %% [markdown]
# *ρ by eye* pays for its limit here: on a small cap it may keep only three electrodes. To see what the looking itself is worth, lift
# the limit, and set each person's best ρ against the nested one.

# %%
path = sweep[sweep["method"] == "yong"]
best = path.loc[path.groupby(["source", "subject"])["accuracy"].idxmax()]
nested = sweep[sweep["method"] == "auto"]
both = pd.concat([nested.assign(method="nested ρ"), best.assign(method="best ρ")])
course.plot_differences(both, against="nested ρ", name="yong_rho_by_eye")

# %% [markdown]
# The best ρ nearly always wins, in the published run by about three points. That gain is not on offer to a user: the best of 44 noisy numbers is
# partly luck, and nobody knows beforehand which it will be.
#
# ## 8. Verdicts
#
# Sparse CSP here has the nested ρ. A claim is *reproduced* if our whole interval is on its side, and *not reproduced* if the interval rules
# out the paper's figure. Either needs the methods to stand well above chance: a filter that finds nothing also "loses little".
# [The page of verdicts](../docs/verdicts.md) has the rule. For a question of our own, read "reproduced" as yes.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "yong_verdicts")

# %% [markdown]
# On both data sets sparse CSP beats CSPv, and loses less against CSP than it did in the paper. IIa's first line stays open only because of the
# count: its nine people keep such different shares that the interval just passes half of the cap. And we can't show that the filter beats as many of
# CSP's strongest electrodes, for which the paper gives one person as evidence.
#
# ## 9. Add your own method
#
# Change any step of `mine`: another classifier at its end, or another way before that to turn each trial into a row of numbers. It meets the same folds, for every person at hand. Your first step gets each trial's samples,
# or its covariance if it has `precomputed = True`, as `CSPv` does. Here, CSP may keep three filters for each class.

# %% tags=["own-method"]
mine = make_pipeline(CSP(n_pairs=3), lda)
scores = study.compare({"ρ = 0.1": methods["ρ = 0.1"], "mine": mine})
course.plot_differences(scores, against="ρ = 0.1")

# %% [markdown]
# A bar wholly to the right of zero is a win for yours. On real people six filters are well ahead: keeping only one costs far more than making it sparse.
# If you try many methods and keep the best, you have chosen by eye too.
#
# ## Summary
#
# - An ℓ₁ penalty has kinks on the axes, so it sets weights to exactly zero, and refits the rest.
# - Most electrodes can go for a few points of accuracy or less. The last few are dear.
# - Whatever is chosen, ρ included, must be chosen without the test trials.
# - A good accuracy does not say *what* was decoded. A control does.
#
# | symbol | meaning |
# | --- | --- |
# | $w$ | the spatial filter: a weight for each electrode |
# | $\Sigma_1$, $\Sigma_2$ | the classes' mean covariances; `S1` and `S2` in the code |
# | $\lVert w\rVert_1$ | the sum of the absolute weights |
# | $\rho$ | the price of that sum: 0 is CSP, and larger is sparser |
# | SCSP, CSPv | sparse CSP; the variances at CSP's two strongest electrodes |
# | 80 [66, 89] | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** The paper uses IVa: right hand against foot, 280 trials, 118 electrodes. We use IIa, as covariances of the 4 s from the cue, and
#   PhysioNet's imagery against rest. In left against right nothing makes class 1's filter the better one, so on IIa that claim is tested weakly.
# - **The unit of ρ.** The paper gives none. We scale $\Sigma_1 + \Sigma_2$ to a mean diagonal of 100. With IVa at hand, Table 1 also tries each
#   person's printed ρ without that scaling, in microvolts and in the files' counts.
# - **The nested ρ** is ours: the largest of ten values whose five-fold accuracy is within 2 points of the best. Of four rules tried on
#   simulated people, it was the sparsest that cost under a point.
# - **ρ by eye** is a rule here: the most accurate ρ that keeps at most 17% of the cap, as the paper's largest choice does. No verdict uses it.
# - **As many of CSP's strongest electrodes.** The paper gives this lead, 13 points, for one person only, so we don't hold our mean against it.
# - **The motor strip** is the rows FC to CP without their temporal ends. We count how often the largest weight lies there, and
#   subtract the strip's share of the cap.
# - **Solver.** An active-set Newton method from several starts replaces sequential quadratic programming from CSP.
# - **Band-pass.** The paper names only the band. We use an elliptic filter, forwards and backwards.
# - **The second filter** minimises class 2's variance plus the penalty. Maximising equation 3 as the text says would reward dense filters.
