# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: 'No paper: our own comparison'
#     picture: electrodes_fig4_recommendation
# ---

# %% [markdown]
# # 06 · Which electrodes should this person wear?
#
# People choose electrodes today in order to use them another day. So a selector must pass two tests. Do its electrodes beat ones drawn
# by lot, or a fixed montage that never looks at the data? And do they still work when the cap has been taken off and put on again?
#
# **What we find.** Eight well-chosen electrodes do about as well as the whole cap, and clearly better than eight drawn by lot. Another day
# costs about three points, and adapting to it, which needs no labels, wins about two back; nine people leave both just short of certain.
#
# This notebook reproduces no paper, and needs only [Start here](00_start_here.ipynb). Its default selector follows *A. Barachant and S. Bonnet,
# [Channel selection procedure using Riemannian distance for BCI applications](https://hal.archives-ouvertes.fr/hal-00602707), IEEE/EMBS Conference on Neural Engineering, 2011.*
#
# | You will learn | minutes |
# | --- | --- |
# | how to drop the electrodes that are missed least | 10 |
# | to compare selectors fairly, against a control | 20 |
# | what a second day costs, and how to win it back | 15 |
# | to choose electrodes from your own recording | 10 |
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
window = None  # (start, end) in seconds from the cue; None is (0.5, 2.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np
from scipy.linalg import eigvalsh, inv, sqrtm

from sparsebci import CSP, ChannelSelector, course
from sparsebci.course.electrodes import Study, checks, figures, recommend, session_centre

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. Drop the electrode that is missed least
#
# Each CSP filter has a ratio $\lambda$: the variance of its output in one class over that in the other. A ratio of 1 tells nothing, and 2 tells
# as much as ½. So one number can say how far apart the classes' mean covariances $\Sigma_1$ and $\Sigma_2$ are, their **Riemannian distance**:
#
# $$\delta(\Sigma_1, \Sigma_2) = \sqrt{\textstyle\sum_i \log^2 \lambda_i}\,.$$
#
# Our default selector, `"auto"`, starts with the whole cap. It drops the electrode without which the distance stays largest, and repeats.

# %%
study.plot_elimination()

# %% [markdown]
# No electrode can go without shortening the distance, but in this order it shrinks far more slowly than by lot. Part of that lead is luck, since the
# order was fitted to these very trials. Only held-out trials can say how much is real.
#
# The method is a few lines. The means are *geometric* ones, which a few loud trials move less than they move a plain mean.

# %%
S1, S2, names = study.class_means()


def distance(channels):
    square = np.ix_(channels, channels)
    return np.linalg.norm(np.log(eigvalsh(S1[square], S2[square])))


kept = list(range(len(names)))
while len(kept) > study.budget:
    one_fewer = [kept[:i] + kept[i + 1 :] for i in range(len(kept))]
    kept = max(one_fewer, key=distance)

selector = ChannelSelector("auto", n_channels=study.budget).fit(study.example)
print("Our loop:   ", *(names[i] for i in kept))
print("The library:", *selector.get_feature_names_out())

# %% [markdown]
# With two classes they agree. The library is faster, since it prices all candidates from one eigenproblem, and with more classes it adds up the
# distances of all pairs. pyRiemann's `ElectrodeSelection` follows the same rule.
#
# 1. An electrode hears no brain rhythm, only the same noise as its neighbour. Can it survive?
# 2. One amplifier channel has twice the gain. Does the choice change?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Yes. A filter can subtract it from the neighbour, which makes that filter's ratio more extreme. A selector that scores each electrode alone,
#    as Fisher's criterion does, can't see this.
# 2. No. The filters undo any gain, so every $\lambda$ stays as it was.
# </details>

# %% [markdown]
# ## 2. The experiment, on one person
#
# Choosing is learning, so it belongs inside the folds. The selector is the first step of a pipeline; three CSP pairs and linear discriminant analysis
# (LDA) with a shrunken covariance follow. The five folds keep the trials' order in time.
#
# `"stable"` is our own selector for few trials, which leans towards the motor areas until the data overrule it. `"arvaneh"` is from
# [notebook 02](02_arvaneh_channel_selection.ipynb), and `"fisher"` ranks each electrode by its own variance.

# %% tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline

lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
methods = {
    name: make_pipeline(ChannelSelector(name, n_channels=study.budget), CSP(), lda)
    for name in ["auto", "stable", "arvaneh", "fisher"]
}
X, y = study.experiment_data()  # each trial's covariance, and its class

accuracy = {}
for name, model in methods.items():
    predicted = cross_val_predict(model, X, y, cv=study.splits())
    accuracy[name] = 100 * np.mean(predicted == y)
    print(f"{name:8} {course.accuracy_interval(accuracy[name], len(y))}%")
print(f"Chance is {course.chance_level(y):.0f}%. Data: {study.source}")

# %% [markdown]
# These are this person's entries in the tables below. The 95% intervals are wide, so one person seldom settles which selector is better.
#
# **Exercise 1.** One person scores 70% on 45 trials. How many points does the 95% interval reach to each side?

# %% tags=["exercise"]
half_width = ...

# %% tags=["check"]
checks.half_width(half_width)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# half_width = 100 * 1.96 * (0.7 * 0.3 / 45) ** 0.5
# ```
#
# About 13 points. One such recording can't tell two selectors apart.
# </details>

# %% [markdown]
# **Exercise 2.** A colleague chooses four electrodes on all trials, and then cross-validates this pipeline on them. That is a leak. Change the pipeline
# so that scikit-learn chooses the four anew in every fold.

# %% tags=["exercise"]
model = make_pipeline(CSP(), LinearDiscriminantAnalysis())

# %% tags=["check"]
checks.honest_pipeline(model)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# model = make_pipeline(ChannelSelector("auto", 4), CSP(), LinearDiscriminantAnalysis())
# ```
#
# `cross_val_score(model, epochs, y)` refits every step on each training fold.
# </details>

# %% [markdown]
# ## 3. Every count, and every person
#
# `budgets` is a DataFrame with a row for each person, selector and number of electrodes. The published run holds two sets of real recordings:
#
# - **IIa**: nine people imagine moving the left or the right hand; 22 electrodes, 288 trials on two days.
# - **PhysioNet**, the dense cap: 24 people imagine moving a hand, or rest; 64 electrodes, 90 trials. We chose this task *after* left against right had shown
#   nothing there. Its cue can be seen, so electrodes at the back of the head help too, as [notebook 01](01_yong_sparse_csp.ipynb) shows.
#
# Two rivals learn nothing. **Random electrodes** are the control. The **fixed motor montage** is C3, Cz, C4, FC3, FC4, CP3, CPz and CP4.

# %%
budgets = study.results("budgets")
figures.accuracy_by_count(budgets)

# %% [markdown]
# Over many people, the curves rise steeply through the first few electrodes and then flatten, and they all meet at the whole cap. So choosing well
# matters most when the budget is small. A curve can pass above the whole cap's line: with fewer electrodes, CSP has fewer weights to get wrong.
#
# People differ far more than selectors do. The next figure is **paired**, at eight electrodes: it subtracts each person's own accuracy with random ones.
# A full run adds the selectors of notebooks [01](01_yong_sparse_csp.ipynb) and [03](03_zhou_sdp_csp.ipynb).

# %%
study.plot_leads(budgets, against="random")

# %% [markdown]
# A selector has earned its keep where its bar clears zero. Random electrodes are a stronger rival than they sound: each rhythm spreads over much of
# the scalp, and CSP can dig it out of almost any eight. On IIa, Fisher's criterion does no better than the lot.
#
# The table sets each beside `auto`. **Stability** is the overlap between two folds' choices. Folds share most of their trials, so a low value means
# that a handful of trials decides the choice. *Seconds* is the time to choose in one fold.

# %%
study.table()


# %% [markdown]
# Where an interval under *auto leads by* holds zero, these people can't tell the two apart. On IIa the fixed montage comes within a few points, without a look at
# the data. On PhysioNet it is further behind, since it has no electrode where the cue is seen.
#
# **Exercise 3.** Write the overlap of two sets of electrode names: those in both, over those in either.


# %% tags=["exercise"]
def overlap(first, second):
    return ...


# %% tags=["check"]
checks.overlap(overlap)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def overlap(first, second):
#     return len(first & second) / len(first | second)
# ```
#
# This is the Jaccard index. A fixed montage scores 1, so stability alone proves nothing.
# </details>

# %% [markdown]
# Now one person at a time, with two selectors side by side. The curves are from the folds. The heads show the electrodes chosen from all trials, with
# the CSP filter on them that most favours the first class.

# %%
explorer = study.explore()
explorer

# %% [markdown]
# **Move the slider.**
#
# 1. Does the order of the selectors survive a change of count, or of person?
# 2. Set `auto` beside Fisher's criterion at six electrodes. Whose electrodes huddle together?
# 3. Two selectors keep different electrodes and score alike. How can that be?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Seldom. One person's curves cross again and again inside their bands, so don't read a winner off one count.
# 2. Usually Fisher's. Neighbours hear the same rhythm, so they all score well alone, though the second adds little to the first.
# 3. For the same reason: most electrodes have stand-ins. Compare the patterns, which show the source that each filter listens to.
# </details>

# %%
print(f"{explorer.method} keeps {explorer.channels} for {explorer.subject}")

# %% [markdown]
# ## 4. A second day
#
# On another day the cap sits a little differently, the contacts differ, and so does the background. That moves the covariances of *both* classes the
# same way, so the classifier's threshold is no longer between them. But a shift that both classes share can be measured without labels.
#
# Take each day's **centre** $M$, the geometric mean of all its trials. Then mix the new day's channels so that its centre lands on the old one:
#
# $$T = M_\text{old}^{1/2}\, M_\text{new}^{-1/2}, \qquad \Sigma \;\to\; T\,\Sigma\,T^\top .$$
#
# Here we choose and train on each day, and test on the other. If the example has only one sitting, its two halves stand in for the days.

# %% tags=["experiment"]
hits = {"as_is": [], "adapted": []}
for train, test in study.days():
    selector = ChannelSelector("auto", n_channels=study.budget).fit(X[train], y[train])
    old, new = (selector.transform(X[day]).covariances for day in (train, test))
    decoder = make_pipeline(CSP(precomputed=True), lda).fit(old, y[train])

    T = sqrtm(session_centre(old)) @ inv(sqrtm(session_centre(new)))  # no labels
    hits["as_is"].extend(decoder.predict(new) == y[test])
    hits["adapted"].extend(decoder.predict(T @ new @ T.T) == y[test])

for way, right in hits.items():
    print(f"{way:8} {course.accuracy_interval(100 * np.mean(right), len(right))}%")

# %% [markdown]
# For one person the two may differ either way. Here is everyone who has two days, beside the accuracy from ten folds within each day: what you would
# have promised them.

# %%
days = study.results("second_day")
figures.second_day(days)

# %% [markdown]
# Over IIa's nine people the other day costs a few points, and adapting wins back much of that, though both intervals just reach zero. It is no cure: it mends
# only what both classes share, and some people, A09 among them, gain nothing. Does it matter where the electrodes came from?

# %%
study.second_day_table()


# %% [markdown]
# Over IIa's nine people the whole cap gains most from adapting, perhaps because it has the most weights for a shift to upset. As it comes, it is behind
# `auto`'s eight electrodes; adapted, it is a little ahead.
#
# 1. Tomorrow's recording holds left-hand trials only. What does adapting do to it?
# 2. The new day's test trials went into $T$. Is that a leak?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Harm. The centre of that recording is the centre of *left*, and adapting moves it to halfway between the classes, so about half of the trials become
#    *right*. Adapt to a short recording of both classes instead, made beforehand.
# 2. Their labels did not, so the score is honest for a recording that is decoded afterwards. A live decoder can't see the trials to come, and
#    needs that short recording too.
# </details>

# %% [markdown]
# **Exercise 4.** Without looking back, write $T$ for two centres.


# %% tags=["exercise"]
def recentring(new, old):
    return ...


# %% tags=["check"]
checks.recentring(recentring)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def recentring(new, old):
#     return sqrtm(old) @ inv(sqrtm(new))
# ```
#
# The right factor acts first and whitens the new day; the left one colours it like the old.
# </details>

# %% [markdown]
# ## 5. Verdicts on our own default
#
# No paper makes these claims, but we hold them to [the same rule](../docs/verdicts.md). Read "reproduced" as yes. *Loses little* means under 5 points.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "electrodes_verdicts")

# %% [markdown]
# *These data can't tell* is not *no difference*. It says that a gap of a point or two would take many more people to show.
#
# ## 6. Your own recording
#
# Set `files` and `events` in the first cell and run the notebook again; two classes or more will do. If you don't know your events' names, leave
# `events` out and the error lists them. Until then, this section uses the example. `recommend` first checks the recording, and warns of faulty
# electrodes, spoilt trials, and designs in which noise would look decodable.

# %%
answer = recommend(study.example, n_channels=study.budget)
study.report(answer)

# %% [markdown]
# Where the curve flattens, more electrodes would add little. The same from a terminal, with a report to pass on and a decoder for the small cap
# ([Choosing electrodes](../docs/selection.md) has the options):
#
# ```sh
# sparsebci select run1.edf run2.edf --events T1=left T2=right --channels 8 --out report/
# sparsebci predict report/ another_day.edf --adapt
# ```
#
# ## 7. Add your own method
#
# Change any step of `mine`: your own selector at its start, or another classifier at its end. It meets the same folds, for every person at
# hand. Here, the electrodes with the largest CSP weights meet `stable`, which is quick. For a harder rival, name `auto`.

# %% tags=["own-method"]
mine = make_pipeline(ChannelSelector("csp", n_channels=study.budget), CSP(), lda)
scores = study.compare({"stable": methods["stable"], "mine": mine})
course.plot_differences(scores, against="stable")

# %% [markdown]
# A bar wholly to the right of zero is a win for yours. If you try many methods and keep the best, its lead is partly luck.
#
# ## Summary
#
# - Judge electrodes as a set: one may be there only to cancel noise.
# - Choose inside the folds, and compare with random electrodes and a fixed montage.
# - A few electrodes carry most of the accuracy, and many different sets do about equally well.
# - Another day shifts both classes. Re-centring undoes that without labels, if the classes are mixed as in training.
#
# | symbol | meaning |
# | --- | --- |
# | $\Sigma$; $\Sigma_1$, $\Sigma_2$ | a trial's covariance; the classes' geometric means, `S1` and `S2` in the code |
# | $\lambda_i$ | a CSP filter's variance in one class over that in the other |
# | $\delta$ | the Riemannian distance between the classes |
# | $M$ | a day's centre: the geometric mean of all its trials |
# | $T$ | the mixture of channels that re-centres a day |
# | 80 [66, 89] | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Limits of this comparison
#
# - **`auto` was chosen on these people.** We tried two new selectors and two kinds of centre on IIa and PhysioNet, and kept the selector that did best
#   from day to day. So its leads on IIa, and their verdicts, flatter it. `stable` was developed with A09 among its data.
# - **IIa** comes as covariances of the 4 s from the cue, during part of which an arrow is on the screen. The five folds of sections 2 and 3 span both days.
# - **A day's own accuracy** is from decoders trained on nine tenths of it, and the other day's from all of it. So the loss is a little understated.
# - **Random electrodes** are one draw for each fold, so one person's random curve is rough.
# - The order of the selectors can change with the window, the band and the task.
