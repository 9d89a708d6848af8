# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: 'No paper: our own comparison'
#     picture: electrodes_fig4_explorer
# ---

# %% [markdown] slideshow={"slide_type": "slide"}
# # 06 · Which electrodes should this person wear?
#
# People choose electrodes today in order to use them another day. So a **selector**, a way to choose them, must pass two tests. Do its electrodes beat ones chosen at random? And do they still work when the cap has been taken
# off and put on again?

# %% [markdown] slideshow={"slide_type": "notes"}
# This lesson reproduces no paper. It builds the selector that the library recommends.

# %% [markdown]
# This lesson needs only [Start here](00_start_here.ipynb). Its selector follows *A. Barachant and S. Bonnet, [Channel selection procedure using Riemannian distance for BCI
# applications](https://hal.archives-ouvertes.fr/hal-00602707), IEEE/EMBS Conference on Neural Engineering, 2011.*
#
# | You will | minutes |
# | --- | --- |
# | build a mean of covariances, a distance, and a selector | 25 |
# | compare selectors fairly, against a control | 15 |
# | see what a second day costs, and win some of it back | 15 |
# | choose electrodes from your own recording | 5 |
#
# What is marked **Published run** is our result for real people, and comes with the package: IIa's nine (left against right hand, on two days) and 24 of PhysioNet (imagery against rest). Everything else is computed for one person.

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

from sparsebci import CSP, ChannelSelector, course
from sparsebci.course.electrodes import Study, figures, recommend, steps

settings = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*settings, n_jobs, task, recompute=False)

# %%
study.headline()

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 1. A mean that one loud trial moves far less
#
# Three trials have a variance of 1, and in a fourth the person coughs: 10,000. Their plain mean is 2,501, which describes none of them.
#
# Their **geometric mean** is the exponential of their mean logarithm, which is 10. It treats twice as loud and half as loud as equally far. We want the same for covariance matrices.

# %% [markdown] slideshow={"slide_type": "notes"}
# Have them work out the 10. Then ask what the logarithm of a matrix could be.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 1: a function of a matrix
#
# A covariance is $V D V^\top$, with its eigenvectors as the columns of $V$ and its eigenvalues on the diagonal of $D$. Along those directions it is just a list of variances. So to take its root, logarithm or exponential, apply that to the
# eigenvalues, and put the results on the diagonal:
#
# $$f(C) = V f(D)\, V^\top .$$

# %% tags=["build"]
from scipy.linalg import eigh, eigvalsh, inv


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def matrix_function(function, C):
    """`function` is np.sqrt, for instance. eigh(C) gives the eigenvalues, and V."""
    # BEGIN SOLUTION
    values, vectors = eigh(C)
    return vectors @ np.diag(function(values)) @ vectors.T
    # END SOLUTION


# %% tags=["check"]
matrix_function = steps.check_matrix_function(matrix_function)

# %% [markdown] slideshow={"slide_type": "notes"}
# np.sqrt(C) would treat each entry alone, which means nothing here.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 2: the geometric mean
#
# Trials have different eigenvectors, so we can't average their logarithms at once. Instead we improve a guess $M$. Start from the plain mean, and repeat these lines ten times:
#
# $$R = \sqrt{M}$$
#
# $$L = \text{the mean over the trials of } \log (R^{-1} C\, R^{-1})$$
#
# $$M = R \exp(L)\, R$$
#
# Root, log and exp are step 1's `matrix_function`, and $R^{-1}$ is `inv(R)`. The second line asks how far each trial is from $M$. At the geometric mean, those steps cancel and $L = 0$.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def geometric_mean(covariances):
    # BEGIN SOLUTION
    M = covariances.mean(axis=0)
    for _ in range(10):
        R = matrix_function(np.sqrt, M)
        whitened = inv(R) @ covariances @ inv(R)
        L = np.mean([matrix_function(np.log, C) for C in whitened], axis=0)
        M = R @ matrix_function(np.exp, L) @ R
    return M
    # END SOLUTION


# %% tags=["check"]
geometric_mean = steps.check_geometric_mean(geometric_mean)

# %% [markdown] slideshow={"slide_type": "notes"}
# For plain numbers, one round gives the exponential of the mean logarithm.

# %%
coughs = np.array([1, 1, 1, 10_000])[:, None, None] * np.eye(2)
print(
    "plain:",
    coughs.mean(axis=0)[0, 0],
    " geometric:",
    geometric_mean(coughs)[0, 0].round(6),
)

# %% [markdown]
# ## 2. Drop the electrode that is missed least

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 3: how far apart are the classes?
#
# In lesson 00 a CSP filter had a share. Here $\lambda$ is its ratio: its variance in one class over that in the other. `eigvalsh(S1, S2)` gives them all. A ratio of 1 tells nothing, and 2 tells as much as ½. So we add up their squared logarithms, which gives the
# **Riemannian distance**:
#
# $$\delta(S_1, S_2) = \sqrt{\textstyle\sum_i (\ln \lambda_i)^2}\,.$$


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def distance(S1, S2):
    # BEGIN SOLUTION
    return np.linalg.norm(np.log(eigvalsh(S1, S2)))
    # END SOLUTION


# %% tags=["check"]
distance = steps.check_distance(distance)

# %% [markdown] slideshow={"slide_type": "notes"}
# The geometric mean is the matrix with the least squared distance of this kind to all trials.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 4: eliminate
#
# Start with all electrodes. Try leaving out each, and drop the one whose loss shrinks the distance least. Repeat until `count` are left. The covariance of some electrodes is `S[np.ix_(kept, kept)]`.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def eliminate(S1, S2, count):
    """A list of the indices of the electrodes that are left."""

    # BEGIN SOLUTION
    def distance_on(kept):
        return distance(S1[np.ix_(kept, kept)], S2[np.ix_(kept, kept)])

    kept = list(range(len(S1)))
    while len(kept) > count:
        one_fewer = [kept[:i] + kept[i + 1 :] for i in range(len(kept))]
        kept = max(one_fewer, key=distance_on)
    return kept
    # END SOLUTION


# %% tags=["check"]
eliminate = steps.check_eliminate(eliminate)

# %% [markdown] slideshow={"slide_type": "notes"}
# This judges electrodes as a set, and never one by itself.


# %% tags=["build"]
def select(covariances, y, count):
    S1, S2 = geometric_mean(covariances[y == 0]), geometric_mean(covariances[y == 1])
    return eliminate(S1, S2, count)


# %% [markdown]
# 1. An electrode hears no brain rhythm, only the same noise as its neighbour. Can it survive?
# 2. One channel of the amplifier has twice the gain. Does the choice change?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Yes. A filter can subtract it from the neighbour, which makes that filter's ratio more extreme. A selector that scores each electrode alone can't see this.
# 2. No. The filters undo any gain, so every $\lambda$ stays as it was.
# </details>

# %% [markdown]
# **Is it right?** The library calls this selector `"auto"`. We keep eight of at most 22 electrodes, those nearest the motor areas.

# %%
X, y = course.small_cap(study.example, 22)
covariances, count = X.covariances, min(8, len(X.ch_names))
two = y < 2  # our version takes two classes

course.beside_the_library(
    "electrodes kept",
    yours=lambda: sorted(select(covariances, y, count)),
    library=lambda: ChannelSelector("auto", count).fit(X[two], y[two]).get_support(True),
    tolerance=0,
)

# %% [markdown]
# The library prices all candidates from one eigenproblem, where we solve one for each. With more classes it adds up the distances of all pairs.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The distance, as electrodes go

# %% slideshow={"slide_type": "-"}
study.plot_elimination()

# %% [markdown] slideshow={"slide_type": "notes"}
# Part of the lead over a random choice is luck, as the order was fitted to these very trials.

# %% [markdown]
# No electrode can go without shortening the distance. Part of the lead over a random choice is luck, since the order was fitted to these very trials. Only held-out trials can say how much is real.
#
# **Does it classify?** Choosing is learning, so it belongs inside the folds. CSP and LDA follow, and **shrinkage** steadies LDA's covariance. The control is as many electrodes chosen at random, five times in each fold.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Your selector against a random choice

# %% slideshow={"slide_type": "-"} tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

chain = make_pipeline(CSP(), LinearDiscriminantAnalysis("lsqr", shrinkage="auto"))
generator, everything = np.random.default_rng(seed), range(len(X.ch_names))

right = {"all": [], "chosen": [], "at random": []}
for train, test in study.splits():
    sets = [("all", everything), ("chosen", select(covariances[train], y[train], count))]
    sets += [("at random", generator.permutation(everything)[:count]) for _ in range(5)]
    for name, kept in sets:
        few = covariances[:, kept][:, :, kept]
        right[name].extend(chain.fit(few[train], y[train]).predict(few[test]) == y[test])
course.show_accuracies(right, y, X.info["description"])

# %% [markdown] slideshow={"slide_type": "notes"}
# Choosing is learning, so it happens anew in every fold.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 3. Every selector, and every person

# %% slideshow={"slide_type": "-"}
budgets = study.results("budgets")
figures.accuracy_by_count(budgets)

# %% [markdown] slideshow={"slide_type": "notes"}
# The curves rise steeply and then flatten, and all meet at the whole cap. Choosing matters most when few are kept.

# %% [markdown]
# Beside `auto` stand lesson 02's selector, and `stable`, our own for few trials. **Fisher's criterion** scores each electrode alone. A **montage** is a set of electrodes; the fixed one has eight around C3 and C4, and never looks at the data.
#
# In the published run the curves rise steeply through the first few electrodes, and then flatten. So choosing well matters most when few are kept.

# %% [markdown]
# People differ far more than selectors do. So this figure is **paired**: it subtracts the accuracy that each person has with eight random electrodes.

# %%
study.plot_leads(budgets, against="random")

# %% [markdown]
# A selector has earned its keep where its bar clears zero. Random electrodes are a stronger rival than they sound: a rhythm spreads over much of the scalp, and CSP can dig it out of almost any eight.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Two selectors side by side
# **If two selectors score alike, do they keep the same electrodes?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Collect guesses, then compare the two heads at six electrodes.

# %% slideshow={"slide_type": "slide"}
explorer = study.explore()  # afterwards, explorer.channels holds your choice
explorer

# %% [markdown] slideshow={"slide_type": "notes"}
# Seldom. Most electrodes have stand-ins. Switch to Pattern to see what both listen to.

# %% [markdown]
# **Move the slider.** Choose people of the published run in the menu.
#
# 1. Does the order of the selectors survive a change of count, or of person?
# 2. Set `auto` beside Fisher's criterion at 6 electrodes. Whose electrodes huddle together?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Seldom. One person's curves cross again and again inside their bands, so don't read a winner off one count.
# 2. Usually Fisher's. Neighbours hear the same rhythm, so they all score well alone, though the second adds little to the first.
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 4. A second day
#
# On another day the cap sits a little differently, and the background differs. That moves the covariances of *both* classes the same way, so the classifier's threshold is no longer between them.
#
# But a shift that both classes share can be measured without knowing any trial's class. A day's **centre** $M$ is the geometric mean of all its trials.

# %% [markdown] slideshow={"slide_type": "notes"}
# Draw two clouds and a line between them. Then slide both clouds to one side of the line.

# %% [markdown] slideshow={"slide_type": "slide"}
# ### Step 5: re-centre
#
# Mix the new day's channels by a matrix $T$, which turns each covariance $C$ into $T C\, T^\top$. Choose $T$ so that the new centre lands on the old one:
#
# $$T = \sqrt{M_\text{old}}\ \left(\sqrt{M_\text{new}}\right)^{-1} .$$
#
# The roots are `matrix_function`'s. The right factor acts first, and makes the new centre the identity. The left one makes that the old centre.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def recentring(new, old):
    """T, from the two days' centres."""
    # BEGIN SOLUTION
    return matrix_function(np.sqrt, old) @ inv(matrix_function(np.sqrt, new))
    # END SOLUTION


# %% tags=["check"]
recentring = steps.check_recentring(recentring)

# %% [markdown] slideshow={"slide_type": "notes"}
# Check it on the board: T times the new centre times T transposed.

# %% [markdown]
# We choose and learn on one day, and test on the other. If the example has only one sitting, its two halves stand in for the days.

# %% tags=["experiment"]
by_day = {"as it comes": [], "re-centred": []}
for train, test in study.days():
    kept = select(covariances[train], y[train], count)
    old, new = (covariances[np.ix_(day, kept, kept)] for day in (train, test))
    T = recentring(geometric_mean(new), geometric_mean(old))  # it sees no class

    chain.fit(old, y[train])
    by_day["as it comes"].extend(chain.predict(new) == y[test])
    by_day["re-centred"].extend(chain.predict(T @ new @ T.T) == y[test])
course.show_accuracies(by_day, y, X.info["description"])

# %% [markdown] slideshow={"slide_type": "slide"}
# For one person it can go either way. Here is everyone who has two days, beside the accuracy within a day.

# %% slideshow={"slide_type": "-"}
figures.second_day(study.results("second_day"))

# %% [markdown] slideshow={"slide_type": "notes"}
# Re-centring mends only what both classes share.

# %% [markdown]
# In the published run the other day costs a few points, and re-centring wins much of that back. It is no cure: it mends only what both classes share.
#
# 1. Tomorrow's recording holds left-hand trials only. What does re-centring do to it?
# 2. The new day's test trials went into $T$. Is that a leak?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Harm. That recording's centre is the centre of *left*. It is moved to halfway between the classes, so about half of the trials become *right*.
# 2. Their classes did not go in, so the score is honest for a recording that is decoded afterwards. A live BCI can't see the trials to come, and needs a short recording of both classes first.
# </details>

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 5. Does it hold?

# %% slideshow={"slide_type": "-"}
study.findings()

# %% [markdown] slideshow={"slide_type": "notes"}
# No paper makes these claims, but we hold them to the same rule.

# %% [markdown]
# [Verdicts](../docs/verdicts.md) has every claim, and the rule.
#
# ## 6. Your own recording
#
# `recommend` checks a recording, chooses electrodes, and says what accuracy to expect of them. Here it takes the example.

# %% [markdown] tags=["notebook-only"]
# For your own, set `files` and `events` in the first cell and run the notebook again. If you don't know your events' names, leave `events` out, and the error lists them.

# %%
study.report(recommend(study.example, n_channels=study.budget))

# %% [markdown]
# The same from a terminal, with a report and a saved classifier for the small cap; [Choosing electrodes](../docs/selection.md) has the options.
#
# ```sh
# sparsebci select run1.edf run2.edf --events T1=left T2=right --channels 8 --out report/
# sparsebci predict report/ another_day.edf --adapt
# ```

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Summary
#
# - Judge electrodes as a set: one may be there only to cancel noise.
# - Choose inside the folds, and compare with electrodes chosen at random.
# - Another day shifts both classes. Re-centring undoes that, if the classes occur in the same proportions.

# %% [markdown] slideshow={"slide_type": "notes"}
# Many different sets of electrodes do about equally well.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $C$; $S_1$, $S_2$ | a trial's covariance; the classes' geometric means |
# | $\lambda_i$; $\delta$ | a CSP filter's ratio of variances; the distance between the classes |
# | $M$; $T$ | a day's centre; the mixture of channels that re-centres a day |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# A selector of your own can go wherever a method's name does. It gets the training trials' covariances and classes, and returns the channels' indices, best first. This one prefers the electrodes whose power differs most
# between the first two classes. [API](../docs/api.md) shows how to set it against all five papers' methods.


# %% tags=["own-method"]
def by_power(covariances, y):
    power = np.log(covariances.diagonal(axis1=1, axis2=2))
    return np.argsort(-np.abs(power[y == 0].mean(axis=0) - power[y == 1].mean(axis=0)))


stable = make_pipeline(ChannelSelector("stable", count), chain)
mine = make_pipeline(ChannelSelector(by_power, count), chain)
course.plot_differences(study.compare({"stable": stable, "mine": mine}))

# %% [markdown] tags=["deviations"]
# ## Limits of this comparison
#
# - **`auto` was chosen on these people.** We tried two new selectors and two kinds of centre on IIa and PhysioNet, and kept the selector that did best
#   from day to day. So its leads flatter it. `stable` was developed with A09 among its data.
# - **IIa** comes as covariances of the 4 s from the cue, during part of which an arrow is on the screen. The five folds span both days.
# - **PhysioNet's cue** shows at the back of the head, which a free choice of electrodes can use and the fixed motor montage can't.
# - **A day's own accuracy** is from classifiers trained on nine tenths of it, and the other day's from all of it. So the loss is a little understated.
# - **Random electrodes** are the mean of 20 draws a person, shared out among the folds.
# - The order of the selectors can change with the window, the band and the task.
