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

# %% [markdown]
# # 02 · Arvaneh: sparse CSP as a channel selector
#
# Arvaneh, Guan, Ang and Quek make both of CSP's filters sparse at once, and keep the electrodes that either one uses. They report
# that dropping electrodes can *raise* accuracy, and that about eight do as well as a whole cap. They also report that the
# method beats five other selectors, and the textbook trio C3, Cz and C4 by about 10 points.
#
# **What we find.** On the paper's own nine people, chosen electrodes clearly beat C3, Cz and C4, and do as well as the whole cap, but no better.
# Of the five rivals, the method beats only the two weakest, and clearly so only on PhysioNet.
#
# *M. Arvaneh, C. Guan, K. K. Ang and C. Quek, [Optimizing the channel selection and classification accuracy in EEG-based
# BCI](https://doi.org/10.1109/TBME.2011.2131142), IEEE Trans. Biomed. Eng., 2011.* Read [Yong](01_yong_sparse_csp.ipynb) first.
#
# | You will learn | minutes |
# | --- | --- |
# | why ℓ₁/ℓ₂ measures sparsity more fairly than ℓ₁ | 10 |
# | how two sparse filters become a ranked list of electrodes | 15 |
# | two ways to decide how many to keep, tested on the paper's own people | 20 |
# | how six selectors compare with each other, and with drawing lots | 15 |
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
window = None  # (start, end) in seconds from the cue; None is (0.5, 2.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np

from sparsebci import CSP, ArvanehSCSP, ChannelSelector, course
from sparsebci.course.arvaneh import Study, checks, figures

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. Table I: measuring sparsity
#
# The ℓ₁ norm has a flaw: it also measures size. Halve every weight and ℓ₁ halves, though no electrode has gone. Dividing by the
# filter's length removes the size (equation 10):
#
# $$\ell_1/\ell_2 = \frac{\lVert w\rVert_1}{\lVert w\rVert_2}.$$
#
# This is 1 for a single electrode, and $\sqrt{n}$ for $n$ equal weights. These are the vectors of the paper's Table I: the second is less sparse than the
# first and the third is the first doubled. Only ℓ₁/ℓ₂ gets both right.

# %%
for w in np.array([[0, 0, 3, 5], [0, 1, 3, 4], [0, 0, 6, 10]]):
    l1, l_half = w.sum(), np.sqrt(w).sum() ** 2
    print(f"{w}: l1 {l1}, l0.5 {l_half:.2f}, l1/l2 {l1 / np.sqrt(w @ w):.3f}")
course.paper_table("arvaneh_table1")

# %% [markdown]
# Size matters in EEG, because a loud channel reaches the same variance with a smaller weight. Below, two channels are equally
# useless, and one is louder. The dot marks the filter that ℓ₁ likes best.

# %%
study.toy()


# %% [markdown]
# **Move the slider.**
#
# 1. Which channel does ℓ₁ prefer? A loose electrode is often the loudest of the cap: why is that a worry?
# 2. Why does the ℓ₁/ℓ₂ curve not move at all?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. The louder one, since a smaller weight gives it the variance that the constraint asks for. So ℓ₁ is drawn to the very electrode that is
#    most likely to be faulty.
# 2. It depends only on the filter's direction, and that axis already is the direction.
# </details>

# %% [markdown]
# **Exercise 1.** Write ℓ₁/ℓ₂.


# %% tags=["exercise"]
def l1_over_l2(w):
    return ...


# %% tags=["check"]
checks.l1_over_l2(l1_over_l2)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def l1_over_l2(w):
#     return np.abs(w).sum() / np.sqrt(w @ w)
# ```
#
# Scaling $w$ scales both norms alike.
# </details>

# %% [markdown]
# ## 2. Two filters at once
#
# Filter $w_1$ should be quiet in class 2, and $w_2$ in class 1. The parameter $r$ shifts the weight from that goal to sparsity
# (equation 11):
#
# $$\min_{w_1, w_2}\; (1-r)\,V + r \sum_{i=1}^{2} \frac{\lVert w_i\rVert_1}{\lVert w_i\rVert_2}$$
#
# $$\text{subject to}\quad W (C_1 + C_2) W^\top = I ,$$
#
# where $V = w_1^\top C_2 w_1 + w_2^\top C_1 w_2$ is the unwanted variance.
#
# $W$ has the two filters as rows. The constraint gives each a variance of 1 and keeps their outputs uncorrelated, so that they
# can't both report the same source. Each trial's covariance is divided by its trace first, so that no loud trial dominates.

# %%
covariances, y = study.class_covariances()
normalised = covariances / np.trace(covariances, axis1=1, axis2=2)[:, None, None]
C1, C2 = normalised[y == 0].mean(axis=0), normalised[y == 1].mean(axis=0)

print("   r  electrodes      V  penalty   w1 C1 w2   w1 C2 w2")
for fit in ArvanehSCSP().path(study.example, None, [0, 0.01, 0.05, 0.2, 0.5]):
    w1, w2 = fit.filters_
    V = w1 @ C2 @ w1 + w2 @ C1 @ w2
    penalty = sum(np.abs(w).sum() / np.sqrt(w @ w) for w in (w1, w2))
    print(
        f"{fit.r:4.2f} {fit.support_.sum():11} {V:6.3f} {penalty:8.3f}",
        f"{w1 @ C1 @ w2:z10.3f} {w1 @ C2 @ w2:z10.3f}",
    )

# %% [markdown]
# Down the table, unwanted variance buys a smaller penalty. The last two columns hold the covariance of the two outputs in each class.
# The paper says that the constraint makes both zero. That is so for CSP, but for $r > 0$ they only *cancel*.
#
# ### From filters to a ranking
#
# An electrode is dropped if both filters give it zero. The rest are ranked in rounds (equations 12 and 13): first each filter's largest
# absolute weight, the larger of the two ahead; then each filter's second largest; and so on. An electrode keeps its best place. Taking
# turns stops one hemisphere from filling the list.

# %%
fit = ArvanehSCSP(r=0.05).fit(study.example)
best_first = fit.ranking_[: fit.support_.sum()]
print(*np.array(study.example.ch_names)[best_first])

# %% [markdown]
# **Exercise 2.** Rank these electrodes by hand, as a list of names.
#
# | | C3 | Cz | C4 | FC4 | Pz |
# | --- | --- | --- | --- | --- | --- |
# | $w_1$ | −9 | 7 | 0 | 0 | 0 |
# | $w_2$ | 0 | 2 | 4 | −3 | 0 |

# %% tags=["exercise"]
ranking = ...

# %% tags=["check"]
checks.ranking(ranking)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# ranking = ["C3", "C4", "Cz", "FC4"]
# ```
#
# Round 1 gives C3 (9) and C4 (4), round 2 gives Cz (7) and FC4 (3), and round 3 only repeats Cz.
# </details>

# %% [markdown]
# ## 3. What r does
#
# The sparse filters only *choose*. To classify, the paper refits ordinary CSP (three pairs) on the kept electrodes, and hands the
# variances to a **support vector machine (SVM)** with a Gaussian kernel, a classifier that can draw curved boundaries.
#
# All accuracies here come from held-out trials: a later session, the second half of a long recording, or three folds of a short one.

# %%
explorer = study.explore()  # afterwards, explorer.value and .channels hold your choice
explorer

# %% [markdown]
# **Move the slider.**
#
# 1. In which range of r does nearly everything happen? Why does the count never reach 1?
# 2. Choose A02. Does the count fall smoothly as r grows?
# 3. Imagining one hand *quietens* the opposite hemisphere. In IIa class 1 is the left hand. On which side should the pattern
#    of the filter that is loud in class 2 lie? Look at A03, A08 and A09.

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Between about 0.005 and 0.2. Two filters with uncorrelated outputs need at least two electrodes.
# 2. No, it jumps. The problem is not convex: as r grows, a quite different, sparser pair of filters suddenly becomes the better one.
# 3. On the right. The left hand quietens the right hemisphere, which is therefore the louder one when the right hand is imagined.
# </details>

# %% [markdown]
# ## 4. The experiment, on one person
#
# The paper tries $r = 0.01, 0.02, \dots, 0.99$, scores each set of electrodes by 10 × 10 folds within the training set, and offers two
# criteria. **SCSP1** takes the most accurate set. **SCSP2** takes the smallest that is as accurate as all channels. Their rivals are the whole
# cap, and C3, Cz and C4. All four then go through the same chain: CSP, variances, and an SVM that is tuned on the training trials.

# %% tags=["experiment"]
from sklearn.metrics import accuracy_score, make_scorer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

grid = {"C": [1, 10, 0.1], "gamma": [1, 0.1, 10]}
chain = make_pipeline(
    CSP(n_pairs=3, normalize_trace=True, transform_into="variance"),
    StandardScaler(),
    FunctionTransformer(lambda F: F / np.sqrt(F.shape[1])),  # one gamma for any count
    GridSearchCV(SVC(), grid, scoring=make_scorer(accuracy_score, normalize=False)),
)
inner = {"classifier": "svm", "n_repeats": 10 if study.full else 1, "random_state": seed}
methods = {
    "all channels": chain,
    "SCSP1": make_pipeline(ChannelSelector("arvaneh", "best", **inner), chain),
    "SCSP2": make_pipeline(ChannelSelector("arvaneh", "fewest", **inner), chain),
}
trio = ["C3", "Cz", "C4"]
if set(trio) <= set(study.example.ch_names):
    only_trio = ChannelSelector(n_channels=3, available=trio)
    methods["C3, Cz, C4"] = make_pipeline(only_trio, chain)

# %% [markdown]
# On IIa there is one split, as in the paper: everything is learnt from the first day, and tested on the second.

# %% tags=["experiment"]
X, y = study.experiment_data()  # each trial's covariance, and its class

accuracy = {}
for name, model in methods.items():
    right = []
    for train, test in study.splits():
        model.fit(X[train], y[train])
        right.extend(model.predict(X[test]) == y[test])
    accuracy[name] = 100 * np.mean(right)
    print(f"{name:13} {course.accuracy_interval(accuracy[name], len(right))}%")
print(f"Chance is {course.chance_level(y):.0f}%. Data: {study.source}")
print("SCSP2 keeps", *methods["SCSP2"][0].get_feature_names_out())

# %% [markdown]
# These numbers are this person's row in our Table III, below. Fig. 2 shows how the two criteria chose.

# %%
criteria = study.results("criteria")
figures.choice_of_r(criteria)


# %% [markdown]
# SCSP1 sits on the highest score, and SCSP2 on the smallest set that reaches the dashed line. A mark off the curve is a count that the path
# skips, made by cutting a larger set down by its ranking. The curves are optimistic, as each set was found from the very trials that score it:
# they serve to choose, not to report.
#
# **Exercise 3.** Write the second criterion. Given arrays of channel counts and their accuracies, return the count that it picks.


# %% tags=["exercise"]
def fewest(counts, accuracies, accuracy_all):
    return ...


# %% tags=["check"]
checks.fewest(fewest)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def fewest(counts, accuracies, accuracy_all):
#     return counts[accuracies >= accuracy_all].min()
# ```
#
# The set of all channels always qualifies, so there is always an answer.
# </details>

# %% [markdown]
# ## 5. Tables III and IV: the test
#
# IIa is the paper's own data, so we can compare person by person. One thing differs: the open copy that we use holds covariances of
# **0 to 4 s** from the cue, where the paper takes 0.5 to 2.5 s.

# %%
figures.beside_the_paper(criteria)

# %% [markdown]
# The people who do well in the paper do well here, and most of our figures lie some points lower. The window is the likely cause, as it takes in
# seconds in which the rhythm has not yet faded, or has come back. It lowers all four columns, so their differences can still be compared.
#
# The table has the same figures, each printed row under ours, with the electrode counts. Its p-values are from paired t-tests.

# %%
study.tables_3_and_4()

# %% [markdown]
# In the published run both criteria score about as the whole cap does, with little over half of IIa's electrodes. For six of the nine they
# pick the same set: no smaller one reached the whole cap's training score. On PhysioNet's denser cap they part, and SCSP2 keeps half as many.
#
# Table IV is on IVa, a dense cap. Without those data, PhysioNet stands in for it.

# %%
printed = course.paper_table("arvaneh_table4")
counts = printed["SCSP2 channels"][:5].astype(float)
print(f"SCSP2's counts average {counts.mean():g}. Compare the printed mean.")
printed

# %% [markdown]
# Check a table before you quote it. The same mean is off in Table III.
#
# ## 6. Figs. 3 and 4: the filters on the scalp
#
# The paper finds CSP's weights scattered and SCSP1's gathered over the motor areas, and shows A04, A06 and A08. Dots mark non-zero weights;
# filter 1 is loud in class 1.

# %%
figures.filters(criteria, study.caps)

# %% [markdown]
# These are *filters*, so a small weight away from the motor areas may be there to cancel noise. That cannot excuse a filter's largest weight:
# if it lies over the forehead or the back of the head, the filter is listening there. In the published run A06's lie at the back, and
# S015's on the forehead, near the eyes. Chosen pictures prove little, so the verdicts
# put a number on it for everyone.
#
# ## 7. Figs. 1, 5 and 6: against other selectors
#
# For exactly $k$ electrodes we take the solution with $k$ if there is one, and otherwise cut the next larger one down by its ranking.
# First the two penalties. The left panel has the means. The right has the difference *within* each person, which is the one to judge by.

# %%
selectors = study.results("selectors")
figures.penalties(selectors)

# %% [markdown]
# The paper finds ℓ₁/ℓ₂ ahead with few electrodes. In the published run the two curves cross, and the bar holds zero on both data sets.
#
# Then the paper's five rivals, and one of ours.
#
# | selector | keeps the electrodes |
# | --- | --- |
# | Fisher criterion | whose log-variance has class means far apart, relative to its spread |
# | mutual information | whose log-variance says most about the class |
# | SVM elimination | that a linear SVM misses most, dropping one at a time |
# | CSP | with the largest weights in CSP's outer pair |
# | RCSP | of two sparse filters found separately, with no constraint between them |
# | random | that are drawn by lot: a selector that can't beat this has chosen nothing |

# %%
figures.selectors(selectors)

# %% [markdown]
# In the published run SCSP leads the two selectors that judge each electrode alone, which can't value one that only cancels noise. But those two
# are hardly better than the lot. The other three are level with SCSP, and on IIa their means are even a little ahead. RCSP differs from SCSP
# only in the joint constraint, so we see no gain from the part that is new in the paper.
#
# ## 8. Table II: the cost of one solution
#
# The authors found the method too slow for online use. With the weights' signs fixed, though, the problem is smooth, and Newton's method
# needs few steps.

# %%
study.table_2()

# %% [markdown]
# Their computer is from another era and an iteration of ours does more, so read this as an order of magnitude.
# [Solvers](../docs/solvers.md) has a comparison on one machine.
#
# ## 9. Verdicts
#
# The paper's figure is Table III's mean, and each rival's row averages the counts up to 8. [The page of verdicts](../docs/verdicts.md)
# has the rule. For a question of our own, read "reproduced" as yes.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "arvaneh_verdicts")

# %% [markdown]
# The lead over the textbook trio is plain on both data sets. That dropping electrodes *raises* accuracy is open: the paper's own gain on IIa
# was not significant either. SCSP2 loses little on both, but only on the dense cap does it clearly keep under half of the electrodes.
#
# ## 10. Add your own method
#
# Change any step of `mine`: another classifier at its end, or another way before that to turn each trial into a row of numbers. It meets the same splits, for every person at hand. Here, eight electrodes are chosen
# by this library's own selector, which [notebook 06](06_which_electrodes.ipynb) explains.

# %% tags=["own-method"]
mine = make_pipeline(ChannelSelector("auto", min(8, len(X.ch_names))), chain)
scores = study.compare({"all channels": methods["all channels"], "mine": mine})
course.plot_differences(scores, against="all channels")

# %% [markdown]
# A bar that crosses zero means that these people can't tell yours from the whole cap. How much of a loss does it still allow?
#
# ## Summary
#
# - ℓ₁/ℓ₂ measures how many weights are in use, whatever their size.
# - The sparse filters only choose electrodes. Plain CSP is then refitted on those.
# - Choosing electrodes for the person beats the textbook trio. It saves electrodes; don't count on it to raise the accuracy.
# - Before you credit a selector, compare it with electrodes drawn by lot.
#
# | symbol | meaning |
# | --- | --- |
# | $w_1$, $w_2$; $W$ | the filters that are loud in class 1 and in class 2; both as rows |
# | $C_1$, $C_2$ | the classes' mean covariances, each trial divided by its trace |
# | $V$ | the variance that the filters should not have |
# | $r$ | the weight of the penalty: 0 is CSP, and larger is sparser |
# | SCSP1, SCSP2 | the most accurate set; the smallest that is as accurate as all channels |
# | 80 [66, 89] | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** Without the original IIa we use an open copy of its covariances, from 0 to 4 s after the cue. That window includes the arrow on
#   the screen, and cannot be changed. Without IVa, PhysioNet's imagery against rest stands in for the dense cap, with 60 training trials where
#   the paper has 140. It is held against Table III, whose effects are the smaller ones.
# - **Skipped counts.** Our solver's path can jump from 3 electrodes to 11, which would give both criteria the same set. So they also see each
#   skipped count, cut from the next larger set by the paper's ranking.
# - **Splits.** Sessions for IIa and halves for IVa, as in the paper; three folds in time order for a recording of under 100 trials.
# - **Solver.** An active-set Newton method from several starts replaces sequential quadratic programming from CSP. It often finds lower minima,
#   so the same r can keep other electrodes.
# - **Values of r.** We add five below 0.01, and 0, without which no solution keeps most of a dense cap. The ℓ₁ penalty gets a logarithmic grid.
# - **SVM.** The variances are standardised. The grid search (three values each of C and γ) tunes the final classifier; the 10 × 10 folds that
#   score each set use the middle of that grid.
# - **Exact counts** in Figs. 1, 5 and 6 follow the rule in section 7, not a further cross-validation among the r that give that count.
# - **Rivals.** The paper cites them without details. Ours use each channel's log-variance, and RCSP has the ℓ₁/ℓ₂ penalty.
# - **The motor strip** is the rows FC to CP without their temporal ends. We compare the share of the filters' absolute weights on it.
# - **B1 to B5** are taken to be IVa's aa, al, av, aw and ay; the paper does not say.
