# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: "Sp\xFCler 2017"
#     picture: spueler_table1_filters
# ---

# %% [markdown]
# # 05 · Spüler: a spatial filter is a regression
#
# The brain's response to an event is buried in noise on any one occasion, but stands out in an average of many.
# Spüler's idea is to learn to *predict that average from a single trial*, so that any regression method, linear or
# not, becomes a way to clean EEG. On 23 people, ridge regression raised accuracy from 74.2% to 82.5%, which he found
# not significantly worse than the established method, canonical correlation analysis (CCA), at 85.0%.
#
# **What we find.** On 25 people's P300 recordings, CCA and both linear regressions help the paper's classifier. By the paper's test, applied to
# how well the trials are ranked, ridge is not significantly worse than CCA. Yet it is a little worse for nearly every person. And most of the gain only makes up for a weak
# classifier: with this many trials a plain linear one, with no filter at all, beats ridge.
#
# *M. Spüler, Spatial filtering of EEG as a regression problem, Graz BCI Conference, 2017.* The paper has one table and no
# figures, so the figure numbers are ours. This notebook does not build on the others.
#
# | You will learn | minutes |
# | --- | --- |
# | what an evoked potential is, and why one trial hides it | 5 |
# | how a channel without any signal can help | 10 |
# | to compute ridge and CCA filters from two small matrices | 15 |
# | to run the paper's experiment, and score it fairly when one class is rare | 15 |
# | whether the filter is good or the classifier weak | 5 |
# | how many trials and how much regularisation a filter needs | 10 |
# | to spot a statistical test that hides a real difference | 5 |
# | by four exercises, and with a filter of your own | 20 |
#
# Choose **Run → Run All Cells**, then read from the top. A run computes one person. Beside that, it shows the **published run**: our
# results for 25 real people, which come with the package.

# %% tags=["parameters"]
dataset = "auto"  # or "akimpech", "bi2012", "BNCI2015_013", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results; the next cell names the run
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its two classes: {1: "nontarget", 2: "target"}
band = None  # (low, high) in Hz; None is (0.5, 16)
window = None  # (start, end) in seconds from the event; None is (0.1, 0.8)
n_jobs = -1
task = None  # only PhysioNet has tasks, and this notebook does not use it

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np
from scipy import linalg, stats

from sparsebci import CCAFilter, RegressionFilter, course
from sparsebci.course.spueler import Study, checks, tables

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. The signal: a small wave at a known time
#
# Electrodes on the scalp (the **channels**) record voltages of some millionths of a volt. A **trial** is the
# stretch that follows one event. Some events draw a wave with a fixed shape and delay, an **evoked potential**:
# seeing the computer make a mistake does (the paper's *error potential*), and so does seeing the rare flash that
# one was waiting for (the *P300*). Either way there is a common class of trials without the wave and a rare class
# with it, and a brain-computer interface must tell them apart.

# %%
study.plot_evoked()

# %% [markdown]
# On the left, single trials hardly resemble each other. On the right, on a finer scale, the averages part. Don't insist on the textbook's one
# peak at 300 ms: in a real recording the classes may differ by small waves at several delays, and a classifier needs only that they repeat.
#
# Averaging $k$ trials divides the noise by $\sqrt{k}$, but an interface has to answer after one. It does have many
# channels, though. Can they take the place of many trials?
#
# ## 2. The idea: listen to the noise
#
# A **spatial filter** is a weighted sum of the channels, with the same weights at every moment. In this toy,
# channel 1 holds a wave plus noise. Channel 2 holds *no wave at all*, only noise, part of which it shares with
# channel 1, as neighbouring electrodes do. The filter is channel 1 + weight × channel 2.

# %%
study.toy()

# %% [markdown]
# On the left each dot is one moment, yellow where the wave is high. The arrow is the filter, and all dots on one
# grey line give the same output.
#
# 1. Find the best weight. How do the grey lines then lie, compared with the long axis of the noise?
# 2. Set the correlation to 0, and then to 1. What is channel 2 worth in each case?
# 3. The best filter weights channel 2 heavily. Would you be right to conclude that the wave is there?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. About minus the correlation. The grey lines then run along the noise's long axis, so the shared noise does not change the output.
# 2. At 0, nothing: any weight only adds noise. At 1, everything: a weight of −1 leaves the wave alone.
# 3. No. Channel 2 holds no wave. A large weight may only cancel noise.
# </details>

# %% [markdown]
# The curve on the right is a squared error, and minimising a squared error is **regression**. But it needs the
# true wave, which nobody knows. The paper's step is to use the class average in its place.
#
# ## 3. The method
#
# Put all training trials end to end in $X$, a row for each channel. $Y$ is the same, with each trial replaced by its class's average.
# $W$ has one filter a row, so the filtered EEG is $W X$ (the paper's equation 1).
#
# **Regression** (equations 5 and 6) seeks, for each channel $c$, the weights $w_c$ that best predict its clean
# version from all the noisy channels. **Ridge** regression adds a penalty $\alpha$ on large weights, and has a
# closed form:
#
# $$\min_{w_c} \lVert Y_c - w_c X \rVert^2 + \alpha \lVert w_c \rVert^2$$
#
# $$W = Y X^\top (X X^\top + \alpha I)^{-1} .$$
#
# Labels are needed only to build $Y$. Once learnt, $W$ applies to a trial of unknown class.

# %%
trials, y = study.training_trials()  # trials × channels × time; class 1 is rare
averages = np.array([trials[y == code].mean(axis=0) for code in (0, 1)])
X, Y = np.hstack(trials), np.hstack(averages[y])
mean, scale = X.mean(axis=1, keepdims=True), X.std(axis=1, keepdims=True)
X, Y = (X - mean) / scale, (Y - mean) / scale  # so that alpha has no unit

XX = X @ X.T + 1e-4 * np.eye(len(X))  # the paper's alpha
W = Y @ X.T @ np.linalg.inv(XX)

ridge = RegressionFilter("ridge").fit(trials, y)
print("The library agrees:", np.allclose(W, ridge.filters_ * scale.T / scale, atol=1e-5))
print(f"Squared distance from the averages, before: {np.mean((X - Y) ** 2):.3f}")
print(f"and after the filter: {np.mean((W @ X - Y) ** 2):.3f}")

# %% [markdown]
# Most of that fall comes from turning the volume down: one trial is nearly all noise. What matters is *which* part is turned down
# least, and CCA shows that.
#
# **CCA** (equation 2) mixes the channels of $Y$ as well, and maximises the correlation of the two mixtures:
#
# $$\rho = \max_{w,\,v} \frac{w X Y^\top v^\top}{\sqrt{w X X^\top w^\top \cdot v Y Y^\top v^\top}} .$$
#
# Here a shortcut appears. Within a class, the trials add up to the same as the copies of their average, so
# $X Y^\top = Y Y^\top$. The best $v$ is then $w$ itself, and CCA is a generalised eigenproblem:
#
# $$Y Y^\top w^\top = \rho^2 \, X X^\top w^\top .$$
#
# So $\rho^2$ is the share of a filter's output that is evoked. And as ridge is nearly
# $W = Y Y^\top (X X^\top)^{-1}$, the same $w$ satisfies $w W = \rho^2 w$. **Ridge splits the EEG into CCA's
# components, turns each down by its $\rho^2$, and puts them back on the scalp.** They are one method in two
# coordinate systems.

# %%
shares, vectors = linalg.eigh(Y @ Y.T, XX)
share, w = shares[-1], vectors[:, -1]  # the best component

cca = CCAFilter().fit(trials, y)
print(f"ρ² = {share:.4f}; CCAFilter finds {cca.correlations_[0] ** 2:.4f}")
print("Ridge only turns that component down:", np.allclose(w @ W, share * w, atol=1e-6))
study.plot_filters(cca, ridge)

# %% [markdown]
# Scalp maps show the head from above, nose up. A *filter* holds the weights, many of which only cancel noise, like channel 2 in the
# toy. Its *pattern*, each channel's covariance with the output, shows where that output comes from; a lone hot spot is one loud electrode.
#
# **Any regressor will do** (equation 7). The paper tries two more. *Support vector regression* (SVR) ignores small
# errors and charges large ones by their size, not their square, so a blink sways it less. With a *radial basis
# function* (RBF) kernel the prediction is a sum of Gaussian bumps, and the filter is no longer linear. An exact RBF
# fit takes minutes a person, so ours is an **approximation** with 1,000 bumps, and 200 for this picture.
#
# Now for the test trials, which no filter has seen. We draw the channel, or for CCA the component, in which the
# *training* trials' classes differed most. Each row of an image is one trial.

# %%
filters = {
    "CCA": CCAFilter(),
    "Ridge": RegressionFilter("ridge"),
    "Linear SVR": RegressionFilter("linear_svr"),
    "RBF SVR": RegressionFilter("rbf_svr", n_landmarks=200),
}
study.plot_single_trials(filters)

# %% [markdown]
# A good filter makes a vertical stripe appear in the rare class's half alone, and pulls the two shaded bands apart. The change is modest:
# none of the filters makes one trial look like an average. Even a faint stripe matters, because the classifier adds it up over every channel and moment.
#
# ## 4. The experiment, on one person
#
# The paper's chain is: spatial filter → keep 0.5–16 Hz → resample to 32 Hz → remove each signal's linear trend →
# scale to ±1 → support vector machine (SVM). The SVM scores a trial by its nearness to training trials of either
# class, and in learning gives a mistake on the common class only 0.3 of the weight. `ERPFeatures` is the four steps in the middle.
#
# We add a control that the paper lacks: no filter, and another classifier. Linear discriminant analysis (LDA) with **shrinkage**, which
# steadies its estimate of the noise, is the usual choice for evoked potentials.

# %% tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from sparsebci.methods.erp_chain import ERPFeatures

person = study.first_person()  # of our Table 1; the pictures may be of another
features = ERPFeatures(person.sfreq, person.band, rate=2 * person.band[1])
svm = SVC(C=1, gamma="auto", class_weight={0: 0.3})  # class 0 is the common one
lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")

methods = {
    "No filter": make_pipeline(features, svm),
    "CCA": make_pipeline(CCAFilter(), features, svm),
    "Ridge": make_pipeline(RegressionFilter("ridge"), features, svm),
    "No filter, LDA": make_pipeline(features, lda),
}

# %% [markdown]
# As in real use, all of it is learnt from earlier trials and tested on later ones. A random split would cheat, since trials that
# follow each other closely can share samples.
#
# With a rare class, **accuracy** misleads: always answering "common" scores well, and that is the chance level. So we lead with **AUC**, the
# area under the ROC curve: how often the classifier's output ranks a rare trial above a common one. Its chance level is 50%, whatever the
# classes' sizes and wherever the classifier's threshold lies.

# %% tags=["experiment"]
from sklearn.metrics import roc_auc_score

X, y, train, test = person.data, person.rare.astype(int), person.train, person.test

auc, accuracy = {}, {}
for name, model in methods.items():
    output = model.fit(X[train], y[train]).decision_function(X[test])
    auc[name] = 100 * roc_auc_score(y[test], output)
    accuracy[name] = 100 * np.mean((output > 0) == y[test])
    print(
        f"{name:15} AUC {auc[name]:.1f}%, accuracy {accuracy[name]:.1f}%; "
        f"it calls {np.mean(output > 0):.0%} of the trials rare"
    )
print(f"Chance: AUC 50%, accuracy {course.chance_level(y[test]):.1f}%.")
print("Data:", person.info["description"])

# %% [markdown]
# These numbers are this person's entries in our Table 1. Look at the last of each line. With the paper's settings the SVM's output varies so
# little that it may give nearly every trial one answer, and the class weights decide which. With one rare trial in six, as in our P300
# recordings, that answer is "common". With one in four, as for the **simulated** person, the weight of 0.3 can tip it to "rare". In the CCA line, accuracy then falls to
# about a quarter, *far below chance*. The AUC can be good all the while: the trials are well ranked, and only the threshold is misplaced.
#
# ## 5. Table 1: does a filter help?
#
# Now the same for everyone, with the two SVRs too. `scores` is a DataFrame with a row for each person and method. The table adds
# **balanced accuracy**, the mean of the two classes' accuracies.
#
# We also add filters that the paper mentions and does not test. The Laplacian needs the electrodes' positions.
# If a quick run picks someone who is in the published run, and no setting is changed, it skips these filters and the SVRs: the published rows have them.
#
# | Filter | What it does | Uses labels |
# | --- | --- | --- |
# | Neural network | the same regression, with one hidden layer: the paper's proposal for future work | yes |
# | CAR | takes the mean of all channels off each (common average reference) | no |
# | Laplacian | takes the mean of its four neighbours off each channel | no |
# | Whitening | makes the channels uncorrelated and equally large | no |
# | xDAWN | solves CCA's eigenproblem for each class apart, and keeps two filters of each | yes |

# %%
scores = study.results("scores")
tables.table_1(scores)

# %% [markdown]
# The brackets hold 95% intervals. People differ far more than filters do, so the next figure is **paired**: it subtracts each person's own
# AUC without a filter before it averages.

# %%
with_svm = scores[~scores["method"].str.endswith("_lda")]
course.plot_differences(with_svm, "none", "auc", "spueler_table1_filters")

# %% [markdown]
# In the published run CCA and the linear regressions all help, in the paper's order, and RBF SVR does not. The surprise is whitening: it
# never sees a label, and does as well as CCA. One person can differ much from that mean.
#
# ### A good filter, or a weak classifier?
#
# A linear classifier gives each channel a weight at each moment, so it can learn a spatial filter by itself. Here zero is shrinkage LDA
# with no filter. The first three lines use the paper's SVM.

# %%
chosen = ["none", "cca", "ridge", "none_lda", "cca_lda", "ridge_lda"]
control = scores[scores["method"].isin(chosen)]
course.plot_differences(control, "none_lda", "auc", "spueler_fig4_control")

# %% [markdown]
# In the published run the plain rival wins: shrinkage LDA with *no* filter beats ridge with the SVM, and a filter adds little or nothing to it.
# So nearly all of Table 1's gain makes up for the SVM, whose distances count a loud, noisy direction as much as a quiet, useful one. The
# paper foresees that a good enough classifier needs no spatial filter. There, with over a thousand training trials for most people,
# a very simple one is good enough. With far fewer, as the simulated person has, a filter can help LDA too.
#
# ### Which part of CCA does the work?
#
# The paper describes two variants. **One-class** CCA ignores the labels and matches the average of all trials.
# We add another: keep only the best components. Given bare filters, `compare` puts each in the paper's chain, for the example alone.
# The paper's second variant, a $Y$ of only some channels, is `CCAFilter(template_channels=[0, 1])`.

# %%
few = min(3, len(cca.filters_))
variants = {
    "two-class, all components": CCAFilter(),
    "one-class, all components": CCAFilter(one_class=True),
    f"two-class, best {few}": CCAFilter(few),
    f"one-class, best {few}": CCAFilter(few, one_class=True),
}
study.compare(variants)

# %% [markdown]
# The first two rows have much the same AUC, as CCA and whitening do in the published run. If *all* components are kept, CCA is whitening followed by
# a rotation, and a rotation changes no distance between trials. The SVM sees only distances, so the labels can
# then matter only through the scaling step. They can pay off when they are used to drop the noisy components, or, as in
# ridge, to turn them down.
#
# ## 6. How many trials, and how much regularisation?
#
# An average of few trials is itself noisy, and a filter will learn to reproduce that noise. Here the *filter*
# learns from only the first few training trials, while the SVM always gets them all. The penalty $\alpha$ is
# ridge's; for an SVR it is one over scikit-learn's `C`, and for CCA it is added to the diagonal of $X X^\top$. The paper uses 0.0001 for
# ridge, 1 for the SVRs and none for CCA. A quick run offers CCA and ridge; `mode = "full"` adds the SVRs.

# %%
study.explore()

# %% [markdown]
# 1. With how few trials does ridge still beat no filter? Does CCA need as many? Recall what CCA does with labels.
# 2. Raise $\alpha$. The diagonal of $X X^\top$ equals the number of samples, which is in the thousands: at what
#    $\alpha$ does ridge begin to change, and what does the paper's 0.0001 amount to?
# 3. A huge $\alpha$ leaves $W \propto Y Y^\top$, which knows the wave and nothing of the noise. What did the toy say
#    about such a filter? Check it.

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Ridge needs enough rare trials for a fair average; with a dozen trials in all it does worse than no filter on the real recording, though not for the simulated person. CCA with all its
#    components is nearly whitening, which needs no labels, so it gets by with few.
# 2. Only when $\alpha$ nears the number of samples, or the smallest eigenvalues of $X X^\top$. The paper's 0.0001 is no penalty at all: its
#    ridge is plain least squares.
# 3. It cannot use a channel that hears only noise, like the toy's channel 2, so it loses most of the gain, and can do worse than no filter.
# </details>

# %% [markdown]
# Picking the best setting here would be tuning on the test trials, so Table 1 keeps the paper's.
#
# ## 7. "Not significantly worse"?
#
# A test's **p-value** is how often luck alone would give so large a difference; below 0.05 is called significant.
#
# The paper concludes that the linear regressions are not significantly worse than CCA. Here is its table. Group A2 are patients.

# %%
course.paper_table("spueler_table1")

# %% [markdown]
# Its evidence is a **rank-sum** test, which treats two columns as two unrelated groups of people. But each row is *one*
# person, and people differ far more than filters do: look down any column. The **signed-rank** test looks at each person's own
# difference. The paper prints every row, so we can run both.

# %%
paper = study.printed["private"]
print(f"Unpaired: p = {stats.mannwhitneyu(paper['cca'], paper['ridge']).pvalue:.2f}")
print(f"Paired:   p = {stats.wilcoxon(paper['cca'], paper['ridge']).pvalue:.4f}")
tables.both_tests(scores)

# %% [markdown]
# The paper's statement is true of the test that it names. But on its own numbers the paired test finds what the unpaired one misses: ridge is a
# little worse than CCA, and reliably so. In the published run's AUC the same happens: CCA beats ridge for nearly everyone, and the unpaired
# test misses it. In our *accuracy* even the unpaired test finds it, because most people lie bunched just above chance. So whether a
# difference is "significant" depends on how much the people differ, as well as on the filters.
# Failing to find a difference is not finding that there is none.
#
# ## 8. Exercises
#
# Replace each `...`, then run the check below it.
#
# ### Exercise 1: filter and pattern
#
# Channel 1 records $s + n$ and channel 2 records $n$. Give the filter whose output is exactly $s$, and the pattern
# of $s$: how much of it each channel holds. Answer as `([w1, w2], [a1, a2])`.

# %% tags=["exercise"]
filter_and_pattern = ...

# %% tags=["check"]
checks.check_filter_and_pattern(filter_and_pattern)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# filter_and_pattern = ([1, -1], [1, 0])
# ```
#
# The filter weights both channels equally, yet the signal is in only one. Read anatomy from patterns alone.
# </details>

# %% [markdown]
# ### Exercise 2: an imperfect reference
#
# Now channel 2 records $2n + e$, where $s$, $n$ and $e$ are independent, and $n$ and $e$ have variance 1. Which
# weight $w$ brings channel 1 + $w$ × channel 2 nearest to $s$, in mean squared error?

# %% tags=["exercise"]
best_weight = ...

# %% tags=["check"]
checks.check_best_weight(best_weight)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# best_weight = -2 / 5
# ```
#
# The error is $(1 + 2w)^2 + w^2$. The best filter leaves a little of $n$, so as to let in less of $e$.
# </details>

# %% [markdown]
# ### Exercise 3: the ridge filter
#
# Without looking back, set the gradient of $\lVert Y - W X \rVert^2 + \alpha \lVert W \rVert^2$ to zero and return
# $W$. `X` and `Y` have one row a channel.


# %% tags=["exercise"]
def ridge_filter(X, Y, alpha):
    return ...


# %% tags=["check"]
checks.check_ridge_filter(ridge_filter)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def ridge_filter(X, Y, alpha):
#     return np.linalg.solve(X @ X.T + alpha * np.eye(len(X)), X @ Y.T).T
# ```
#
# Every channel's regression has the same inputs, so one linear system gives all the filters.
# </details>

# %% [markdown]
# ### Exercise 4: a score that can't be gamed
#
# `truth` and `answers` are boolean arrays, true for the rare class. Return the balanced accuracy, from 0 to 1.
# What does it give a classifier that always answers `False`?


# %% tags=["exercise"]
def balanced_accuracy(truth, answers):
    return ...


# %% tags=["check"]
checks.check_balanced_accuracy(balanced_accuracy)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def balanced_accuracy(truth, answers):
#     return (answers[truth].mean() + (~answers[~truth]).mean()) / 2
# ```
#
# A constant answer gets one class all right and the other all wrong: 0.5, however rare either is.
# </details>

# %% [markdown]
# ## 9. Verdicts
#
# Each claim is judged once, in AUC. The paper's figures are in accuracy, so compare their signs with ours, not their sizes. "Not
# significantly worse" is judged as the paper states it, by the unpaired test; all other intervals are paired.
# [The page of verdicts](../docs/verdicts.md) has the rule. For a question of our own, read "reproduced" as yes.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "spueler_verdicts")

# %% [markdown]
# So in the published run a regression does make a useful spatial filter for the paper's classifier, and CCA a slightly better one. The two
# verdicts on "not significantly worse" are the fragile ones: they would turn with a paired test, or with accuracy as the measure.
# Our own questions set the limit: for shrinkage LDA, neither filter brings a gain that these data can show.
#
# ## 10. Add your own method
#
# `RegressionFilter` takes any scikit-learn regressor, and the pipeline may end in any classifier. Yours meets the same split, for every
# person at hand. Here, CCA keeps only its best components, and LDA replaces the SVM.

# %% tags=["own-method"]
mine = make_pipeline(CCAFilter(few), features, lda)
compared = study.compare({"Ridge": methods["Ridge"], "mine": mine})
course.plot_differences(compared, against="Ridge", measure="auc")

# %% [markdown]
# A bar wholly to the right of zero is a win for yours. Then try the harder rival, `methods["No filter, LDA"]`.
#
# ## Summary
#
# - Predicting the class average from one trial turns any regression into a spatial filter.
# - Ridge and CCA find the same components. Ridge turns the noisy ones down, and CCA makes all equally large.
# - With a rare class, accuracy mostly shows the threshold. AUC shows the ranking.
# - A step can help one classifier much and another hardly at all. Try the plain rival.
# - When each person tries both methods, test their differences.
#
# | symbol | shape | meaning |
# | --- | --- | --- |
# | $X$ | channels × samples | all training trials, end to end |
# | $Y$ | channels × samples | the same, with each trial replaced by its class's average |
# | $W$, $w$ | filters × channels | the spatial filters, and one of them |
# | $\alpha$ | | the penalty on large weights; the paper's $\lambda$ |
# | $\rho^2$ | | the share of a filter's output that is evoked |
# | 80 [66, 89] | | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** The paper's 23 recordings of error potentials are private. We use other error potentials if they are
#   at hand, and P300 recordings, which pose the same two-class problem. The UAM speller's epochs come cut and decimated, with 10 channels
#   of 14 samples, so their window is not the paper's and their band ends near 10 Hz. Their positions and exact rate are unknown, so maps and
#   time courses come from Brain Invaders.
# - **Split.** The paper trains and tests on the trials that were so used online. We cut each recording near its
#   middle, between sessions or runs where it has them, and drop test trials that overlap a training trial.
# - **Measure.** The paper reports accuracy. With one target in six, always answering "no" scores 83.3%, which leaves little room for the
#   paper's gains, and the SVM's fixed threshold decides much of the rest. The claims are about filters, so we judge them in AUC. Table 1 has both.
# - **"Not significantly worse"** gets the interval of the rank-sum test, which holds zero when that test finds nothing.
# - **Rate.** Recordings at 256 Hz or more are decimated towards 128 Hz before the filter, since a regression's time grows with the samples.
# - **Standardising.** We standardise the regressions' inputs and targets, so that their default settings do not
#   depend on the unit. The paper does not say what it did, and an RBF kernel is sensitive to that.
# - **Scaling and kernel.** We read "scaled to ±1" as each feature by its largest absolute value in training, and the
#   SVM's default γ as LibSVM's, one over the number of features.
# - **RBF SVR** is approximate: 1,000 random samples serve as support vectors, which smooths the fit a little.
#   `benchmarks/rbf.py` compares it with the
#   exact fit, which is `RegressionFilter("rbf_svr", n_landmarks=None)`.
# - **The sliders of section 6** use trials that are resampled to 32 Hz before the filter, and 150 support vectors, so
#   their scores can differ by several points from Table 1's.
# - **Additions.** The five further filters, shrinkage LDA, CCA's regularisation, the signed-rank tests and all intervals are ours.
