# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: "Sp\xFCler 2017"
#     picture: spueler_toy_noise_reference
# ---

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # 05 · Spüler: a spatial filter is a regression
#
# Can we predict the average of many trials from one?

# %% [markdown] tags=["spoken"]
# # 05 · Spüler: a spatial filter is a regression
#
# The brain's response to an event is buried in noise on any one occasion, but stands out in an average of many. Spüler's idea is to learn to *predict that average from a single trial*. Any
# method of prediction then becomes a way to clean EEG. On 23 people, the simplest raised accuracy from 74.2% to 82.5%.

# %% [markdown] slideshow={"slide_type": "notes"}
# The established method, CCA, reached 85.0%. We build both, and find that they are nearly one method. Points are percentage points throughout.

# %% [markdown]
# *M. Spüler, [Spatial filtering of EEG as a regression problem](https://scholar.google.com/scholar?q=%22Spatial+filtering+of+EEG+as+a+regression+problem%22), Graz Brain-Computer Interface Conference, 2017.*
# The paper has one table and no figures. [Start here](00_start_here.ipynb) explains trials, filters and patterns.
#
# | You will | minutes |
# | --- | --- |
# | see how a channel without any signal can help | 10 |
# | build the ridge and CCA filters, in five steps | 25 |
# | look at what they do to single trials | 10 |
# | write the paper's experiment, and put your filters through it | 15 |
#
# After that hour come the paper's table for 25 people, other readings of its text, and a scorecard.

# %% [markdown] tags=["finding"]
# **What we find.** In 25 other people ridge gains 5.3 points, where the paper has 8.3, and CCA 8.0, where it has 10.8. That needs a threshold which we chose after seeing results. With a better classifier, ridge gains nothing.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.
#
# As the next cell stands, the results for many people are our published ones. Name data, people, a setting or the full mode there, and all of them are computed anew, for your run alone.

# %% tags=["parameters"]
dataset = "auto"  # or "akimpech", "bi2012", "BNCI2015_013", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its two classes: {1: "nontarget", 2: "target"}
band = None  # (low, high) in Hz; None is (0.5, 16)
window = None  # (start, end) in seconds from the event; None is (0.1, 0.8)
n_jobs = -1
task = None  # only PhysioNet has tasks, and this notebook does not use it
marker = None  # the state that holds them; for a speller, "StimulusType"
settings = {}  # arguments of `experiment`, such as {"one_in": 4}

# %% tags=["setup"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sparsebci import CCAFilter, ERPFeatures, RegressionFilter, WeightedSVM, course
from sparsebci.course.spueler import (
    Study,
    baselines,
    in_halves,
    rank_sum_gain,
    scores_of,
    steps,
)
from sparsebci.evaluation import Claim, rows, summarise

plt.style.use("sparsebci.plots.lesson")
parameters = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*parameters, n_jobs, task, marker, settings=settings)

# %% [markdown]
# ## 1. A small wave at a known time
#
# Some events draw a wave with a fixed shape and delay, an **evoked potential**. An **error potential** follows when you see the computer make a mistake. A **P300** follows the rare flash that you were waiting for.
# The pictures need electrode positions and a sampling rate, so unless you name data or people, they may be of another person than the example. The corner of each names its data.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### A small wave at a known time

# %% slideshow={"slide_type": "-"}
worked = study.worked  # one person's trials, in an earlier and a later half
trials, y = worked.trials[worked.train], worked.y[worked.train]
channel, (times, clock) = worked.clearest(worked.trials), worked.clock
electrode, source = worked.info["ch_names"][channel], worked.info["description"]
factor, unit = (1e6, "µV") if worked.calibrated else (1, "arbitrary unit")
waves = factor * trials[:, channel]

fig, (single, average) = plt.subplots(1, 2)
single.plot(times, waves[y == 1][:8].T, color="C1", lw=1)
single.set(title=f"single {worked.class_names[1]} trials at {electrode}", xlabel=clock)
single.set_ylabel(f"potential ({unit})")
for code, name in enumerate(worked.class_names):
    label = f"{name}, {np.sum(y == code)} trials"
    average.plot(times, waves[y == code].mean(axis=0), label=label)
average.set(title="averages, on a finer scale", xlabel=clock)
average.legend()
alt = "Eight noisy single trials at the best electrode, beside the two class averages."
course.show_figure(fig, source, alt, "spueler_fig1_evoked_potential")

# %% [markdown] slideshow={"slide_type": "notes"}
# Some events draw a wave with a fixed shape and delay: an error potential after a mistake, a P300 after the flash that you were waiting for. On the left are single trials: ask them to find the wave.
# On the right, on a finer scale, are the two classes' averages. A BCI can't wait for so many trials, but it has many channels.

# %% [markdown]
# Either way there is a common class of trials without the wave, and a rare class with it. Averaging $k$ trials divides the noise by $\sqrt{k}$, but a BCI should answer after few. It does have many channels, though. Can
# they take the place of many trials?

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Can a channel with no signal help?
#
# Channel 1: a wave, and noise. Channel 2: only noise, partly the same.
#
# $$\text{channel 1} + \text{weight} \times \text{channel 2}$$

# %% [markdown] tags=["spoken"]
# In this toy, channel 1 holds a wave plus noise. Channel 2 holds *no wave at all*, only noise, part of which it shares with channel 1. The filter is
#
# $$\text{channel 1} + \text{weight} \times \text{channel 2}.$$

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **Is the best weight zero?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Take a vote. Most say yes.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Subtract the shared noise

# %% slideshow={"slide_type": "-"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Set the correlation to 1 and the weight to −1: the wave comes out clean.
# With a correlation of 0, any weight only adds noise. The best weight is about minus the correlation, so a large weight need not mean that the wave is there.

# %% [markdown] tags=["spoken"]
# On the left each dot is one moment, yellow where the wave is high. All dots on one grey line give the same output.
#
# **Move the sliders.**
#
# 1. With a correlation of 0.8, compare the weights 0 and −0.8. Which has the smaller error?
# 2. Set the correlation to 0, and then to 1. What is channel 2 worth in each case?
# 3. The best filter can weight channel 2 heavily. Would you be right to conclude that the wave is there?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. The weight −0.8, by far. The best weight is about minus the correlation, which takes the shared noise off.
# 2. At 0, nothing: any weight only adds noise. At 1, everything: a weight of −1 leaves the wave alone, with an error of 0.00.
# 3. No. A large weight may only cancel noise.
# </details>

# %% [markdown]
# ## 2. Build it
#
# Finding the weights with the least squared error is **regression**. In the toy we could do that because we knew the true wave. Nobody knows it in real EEG. The paper's step is to use the class's average in its place.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 1: what each trial should have looked like
#
# Nobody knows the true wave. Take the average of the trial's class.

# %% [markdown] tags=["spoken"]
# ### Step 1: what each trial should have looked like
#
# Replace every trial by the average of its class. `y` is 0 for the common class, and 1 for the rare one.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def class_averages(trials, y):
    """Returns the shape of `trials`: (trials, channels, samples)."""
    # BEGIN SOLUTION
    averages = np.array([trials[y == 0].mean(axis=0), trials[y == 1].mean(axis=0)])
    return averages[y]
    # END SOLUTION


# %% tags=["check"]
class_averages = steps.check_class_averages(class_averages)

# %% [markdown] slideshow={"slide_type": "notes"}
# Finding the weights with the least squared error is regression. It needs a target: in the toy that was the true wave, and the paper's idea is to use the class's average
# in its place.
# This is the only step that uses the classes.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Every moment is one example
#
# $X$: all trials, end to end. $Y$: their averages.

# %% [markdown] tags=["spoken"]
# A spatial filter has the same weights at every moment. So each moment of each trial is one example to learn from: the channels' noisy values are the question, and their averages the answer.
#
# We lay all trials end to end in $X$, a row for each channel, and their averages in $Y$. Each channel is scaled to a variance of 1.


# %% slideshow={"slide_type": "fragment"} tags=["build"]
def end_to_end(trials, y):
    mean, scale = trials.mean(axis=(0, 2))[:, None], trials.std(axis=(0, 2))[:, None]
    standard = (trials - mean) / scale
    return np.hstack(standard), np.hstack(class_averages(standard, y)), scale


# %% [markdown] slideshow={"slide_type": "notes"}
# A few hundred trials become tens of thousands of examples, for only a few weights.

# %%
X, Y, scale = end_to_end(trials, y)
print(f"{len(trials)} trials give {X.shape[1]} examples of {len(X)} channels.")

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 2: ridge regression cleans one channel
#
# $$\min_w\ \lVert t - X^\top w \rVert^2 + \alpha \lVert w \rVert^2$$
#
# The target $t$ is one row of $Y$. The gradient is zero where
#
# $$(X X^\top + \alpha I)\, w = X t$$

# %% [markdown] tags=["spoken"]
# ### Step 2: clean one channel
#
# Take one row of $Y$ as the target $t$. We want the weights $w$ for which $w^\top X$ comes nearest to it. **Ridge** regression also charges $\alpha$ for large weights (equation 5):
#
# $$\min_w\ \lVert t - X^\top w \rVert^2 + \alpha \lVert w \rVert^2 .$$
#
# The gradient is $-2 X (t - X^\top w) + 2 \alpha w$. Set it to zero, and what is left is a linear system:
#
# $$(X X^\top + \alpha I)\, w = X t .$$


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def ridge_weights(X, target, alpha):
    """A weight for each row of X."""
    # BEGIN SOLUTION
    return np.linalg.solve(X @ X.T + alpha * np.eye(len(X)), X @ target)
    # END SOLUTION


# %% tags=["check"]
ridge_weights = steps.check_ridge_weights(ridge_weights)

# %% [markdown] slideshow={"slide_type": "notes"}
# X t says where the wave is, and X Xᵀ how the noise is shared. The toy needed both.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 3: clean them all
#
# One filter for each channel, as the rows of $W$.
#
# $$W X \approx Y$$

# %% [markdown] tags=["spoken"]
# ### Step 3: clean them all
#
# Those weights are a spatial filter: they turn all noisy channels into one clean one. Do the same for each row of $Y$, and stack the filters as the rows of $W$ (equation 6).
#
# Then $W X$ is the cleaned EEG. $W$ needs no class, so it also applies to a new trial.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def ridge_filter(X, Y, alpha):
    # BEGIN SOLUTION
    return np.array([ridge_weights(X, target, alpha) for target in Y])
    # END SOLUTION


# %% tags=["check"]
ridge_filter = steps.check_ridge_filter(ridge_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# That is the paper's method. Any other regressor could take the place of step 2.

# %%
W = ridge_filter(X, Y, alpha=1e-4)  # the paper's alpha, which is next to no penalty
print(f"Squared distance from the averages, before: {np.mean((X - Y) ** 2):.3f}")
print(f"and after the filter: {np.mean((W @ X - Y) ** 2):.3f}")

# %% [markdown]
# Much of that fall can come from turning the volume down, as one trial is nearly all noise. What matters is *which* part is turned down least. The paper's rival shows that.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 4: how much of the output is evoked?
#
# $$\rho^2 = \frac{w^\top Y Y^\top w}{w^\top X X^\top w}$$

# %% [markdown] tags=["spoken"]
# ### Step 4: how good is a filter?
#
# Pass the averages and the trials through the same filter. The ratio of the two variances is the share of its output that is evoked:
#
# $$\rho^2 = \frac{w^\top Y Y^\top w}{w^\top X X^\top w}.$$
#
# Here $\rho$ is no penalty: it is the correlation of the two outputs.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def evoked_share(w, X, Y):
    # BEGIN SOLUTION
    return np.var(w @ Y) / np.var(w @ X)
    # END SOLUTION


# %% tags=["check"]
evoked_share = steps.check_evoked_share(evoked_share)

# %% [markdown] slideshow={"slide_type": "notes"}
# Ask where they have seen a ratio of two quadratic forms before.
# It was CSP's share of the variance, in lesson 00.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 5: CCA finds the largest $\rho$
#
# **Canonical correlation analysis** is CSP's problem, with other matrices:
#
# $$Y Y^\top w = \rho^2\, X X^\top w$$

# %% [markdown] tags=["spoken"]
# ### Step 5: the best filters
#
# **Canonical correlation analysis (CCA)** finds the filter with the largest $\rho$ (equation 2), then the best of those that are uncorrelated with it, and so on. This is CSP's problem with other matrices:
#
# $$Y Y^\top w = \rho^2\, X X^\top w .$$
#
# `eigh(A, B)` solves $A w = \lambda B w$. Its eigenvectors are columns, with the smallest eigenvalue first. Keep the lengths that it gives them:
# they make $w^\top X X^\top w$ the same for all, so that every filter's output is equally loud.

# %% tags=["build"]
from scipy.linalg import eigh


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def cca_filter(X, Y):
    """All the filters as rows, best first."""
    # BEGIN SOLUTION
    shares, vectors = eigh(Y @ Y.T, X @ X.T)
    return vectors[:, ::-1].T
    # END SOLUTION


# %% tags=["check"]
cca_filter = steps.check_cca_filter(cca_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# In general CCA may mix Y's channels differently from X's. For class averages the best two mixtures are the same.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Ridge and CCA are nearly one method
#
# Ridge turns each of CCA's signals down by its $\rho^2$.

# %% [markdown] tags=["spoken"]
# Ridge and CCA are nearly one method. Ridge splits the EEG into CCA's signals, turns each down by its $\rho^2$, and puts them back together.

# %% slideshow={"slide_type": "-"}
alone = max(evoked_share(w, X, Y) for w in np.eye(len(X)))
print(f"The best single channel: ρ² = {alone:.4f}")
for number, w in enumerate(cca_filter(X, Y)[:3], 1):
    kept = np.std(w @ W @ X) / np.std(w @ X)
    print(
        f"CCA {number}: ρ² = {evoked_share(w, X, Y):.4f}; ridge keeps {kept:.4f} of it"
    )

# %% [markdown] slideshow={"slide_type": "notes"}
# The two numbers in each line agree. CCA, by contrast, makes all its signals equally loud.

# %% [markdown]
# ## 3. Try what you built
#
# **Is it right?** The library's filters apply to the channels in their own unit, so we convert ours before we compare.

# %%
course.beside_the_library(
    "ridge weights",
    yours=lambda: ridge_filter(*end_to_end(trials, y)[:2], 1e-4) * scale / scale.T,
    library=lambda: RegressionFilter("ridge").fit(trials, y).filters_,
    tolerance=1e-4,
)

# %% [markdown]
# A **filter** holds the weights. Its **pattern** shows where its output appears on the head, and only the pattern can say where the wave comes from.

# %%
cca, ridge = CCAFilter().fit(trials, y), RegressionFilter("ridge").fit(trials, y)
maps = {f"CCA {number + 1}": w for number, w in enumerate(cca.filters_[:2])}
maps[f"ridge for {electrode}"] = ridge.filters_[channel]
covariance = np.atleast_2d(np.cov(np.hstack(trials)))

fig, grid = plt.subplots(2, len(maps), figsize=(8.5, 5), squeeze=False)
for (above, below), (name, w) in zip(grid.T, maps.items(), strict=True):
    course.scalp_map(above, w, worked.info, f"{name}: filter")
    colours = course.scalp_map(below, covariance @ w, worked.info, "pattern")
fig.colorbar(colours, ax=grid, label="value / largest", ticks=[-1, 0, 1], shrink=0.7)
alt = "Scalp maps of filters, each above its pattern."
course.show_figure(fig, source, alt, "spueler_fig2_filters_and_patterns")

# %% [markdown]
# The library never builds $Y$. It needs only two small matrices, which it adds up trial by trial. It also takes other kinds of regression (equation 7).
# The paper tries **support vector regression (SVR)**, which a blink sways less: once linear, and once with Gaussian bumps (**RBF**), which we approximate.
#
# Here are trials that no filter has seen; each row of an image is one. Look for a faint stripe in the rare class's half.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Single trials, before and after

# %% slideshow={"slide_type": "-"}
cleaners = {
    "ridge": ridge,
    "linear SVR": RegressionFilter("linear_svr").fit(trials, y),
    "RBF SVR": RegressionFilter("rbf_svr", n_landmarks=200).fit(trials, y),
}
later, kinds = worked.trials[worked.test], worked.y[worked.test]
best = worked.clearest(cca.transform(worked.trials))
outputs = {f"{electrode}, no filter": later[:, channel]}
outputs[f"CCA {best + 1}"] = cca.transform(later)[:, best]
outputs |= {name: each.transform(later)[:, channel] for name, each in cleaners.items()}

count = min(60, *np.bincount(kinds))
look = {"vmin": -3, "vmax": 3, "aspect": "auto", "extent": (times[0], times[-1], 0, 2)}
fig, grid = plt.subplots(2, 5, sharex=True, sharey="row", height_ratios=[2, 1])
for (above, below), (name, output) in zip(grid.T, outputs.items(), strict=True):
    output = (output - output.mean()) / output.std()
    common, rare = output[kinds == 0], output[kinds == 1]
    image = above.imshow(np.vstack([rare[:count], common[:count]]), "RdBu_r", **look)
    above.axhline(1, color="black")
    above.set_title(name)
    for own in (common, rare):
        mean, spread = own.mean(axis=0), own.std(axis=0)
        below.plot(times, mean)
        below.fill_between(times, mean - spread, mean + spread, alpha=0.2)
    below.set_xlabel(clock)
labels = grid[0, 0].set_yticks([0.5, 1.5], worked.class_names, rotation=90, va="center")
for tick, colour in zip(labels, ["C0", "C1"], strict=True):
    tick.label1.set_color(colour)
grid[1, 0].set_ylabel("mean ± SD")
fig.colorbar(image, ax=grid[0], label="output (SD)", pad=0.01)
alt = "Test trials as images, with class means below, for each filter."
course.show_figure(fig, source, alt, "spueler_fig3_single_trials")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each row of an image is a trial that no filter has seen, with the rare class in the upper half. Support vector regression, SVR, is the paper's other kind of regression. No filter makes one trial look like an average. But the classifier adds a faint stripe up over every channel and moment.

# %% [markdown]
# ### The paper's experiment
#
# **Does it classify?** We now write the paper's whole experiment, as one function from a person's trials to a table. Every result in this notebook comes from it.
#
# After the filter, the paper keeps 0.5 to 16 Hz, thins the samples out and scales them; `ERPFeatures` does that. Its classifier is a **support vector machine (SVM)**, which scores a trial by its
# nearness to training trials, and counts the common class's errors for less. The paper weighs them by 0.3. With classes of equal size, that would make it answer "rare" almost always, so
# `WeightedSVM` takes the rare class's size over the common one's, if that is above 0.3. All learn from the earlier half of the trials, and are tested on the later.

# %% tags=["experiment"]
from sklearn.base import clone, is_classifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from sparsebci.evaluation import class_1_scores

svm = WeightedSVM(C=1, gamma=None, least_weight=0.3)  # None is 1 / features
FILTERS = {
    "none": FunctionTransformer(),
    "cca": CCAFilter(),
    "ridge": RegressionFilter("ridge"),
    "linear_svr": RegressionFilter("linear_svr"),
    "rbf_svr": RegressionFilter("rbf_svr", random_state=seed),
}


def fit_and_apply(step, X, y, train):
    """Learn from the training trials, and give every trial's features or score."""
    fitted = clone(step).fit(X[train], y[train])
    return class_1_scores(fitted, X) if is_classifier(step) else fitted.transform(X)


# %% [markdown]
# **Where is the threshold?** The SVM answers "rare" if its output is above 0. On our data that breaks down: for many people it *never* does, and their accuracy then says nothing about the filter.
# So we set the threshold midway between the two classes' mean outputs on the training trials. The paper does not, and we chose this *after* seeing results. Section 5 runs both.
#
# **Which measure?** With one target in six, always answering "common" is right 83% of the time. So we take **balanced accuracy**, the mean of the two classes' accuracies. **AUC** needs no threshold:
# it is how often a rare trial scores above a common one. Chance is 50% for both.


# %% tags=["experiment"]
def midway(outputs, y):
    return (outputs[y == 0].mean() + outputs[y == 1].mean()) / 2


def at_zero(outputs, y):
    return 0


def thinned(part, y, one_in):
    """Drop common trials by lot, until one in so many is rare. None drops none."""
    if one_in is None:
        return part
    rare, common = part[y[part] == 1], part[y[part] == 0]
    kept = np.random.default_rng(seed).permutation(common)[: (one_in - 1) * len(rare)]
    return np.union1d(rare, kept)


def experiment(
    epochs,
    filters=FILTERS,
    classifier=svm,
    threshold=midway,
    one_in=None,
    band=study.band,
    run=fit_and_apply,  # an argument, so that the readings can share its work
):
    """The paper's Table 1 for one person: a row for each filter."""
    person = in_halves(epochs, band)
    y = person.y
    train, test = thinned(person.train, y, one_in), thinned(person.test, y, one_in)
    features = ERPFeatures(person.sfreq, person.band, rate=2 * person.band[1])

    lines = []
    for method, spatial_filter in filters.items():
        F = run(make_pipeline(spatial_filter, features), person.trials, y, train)
        outputs = run(classifier, F, y, train)
        decisions = outputs[test] - threshold(outputs[train], y[train])
        lines.append({"method": method, **scores_of(decisions, y[test])})
    return pd.DataFrame(lines)


# %% [markdown]
# The filters of steps 3 and 5 go through it like any other. They only need scikit-learn's two methods, `fit` and `transform`.

# %%
from sklearn.base import BaseEstimator


class BuiltFilter(BaseEstimator):
    def __init__(self, solve):
        self.solve = solve

    def fit(self, trials, y):
        X, Y, scale = end_to_end(trials, y)
        self.filters_ = self.solve(X, Y) / scale.T
        return self

    def transform(self, trials):
        return self.filters_ @ trials


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your filters

# %% slideshow={"slide_type": "-"}
built = {
    "none": FunctionTransformer(),
    "ridge": BuiltFilter(lambda X, Y: ridge_filter(X, Y, 1e-4)),
    "cca": BuiltFilter(cca_filter),
}
table = experiment(study.example, built)
course.show_scores(table.assign(source=study.example.info["description"]))

# %% [markdown] slideshow={"slide_type": "notes"}
# All learn from the earlier half of one person's trials, and are tested on the later.
# The features are the filtered samples from 0.5 to 16 Hz, thinned out. The classifier is the paper's support vector machine, SVM.
# Ask why every accuracy lies under chance. One trial in six is a target, so always saying no scores 83% and spells nothing. Our threshold treats both classes alike, so read the balanced accuracy, the mean
# of the two classes' accuracies. AUC needs no threshold: it is how often a rare trial scores above a common one.

# %% [markdown]
# Plain accuracy can lie under its chance level here, since our threshold treats both classes alike. Read the other two.
#
# ## 4. The paper's table
#
# From here on the library's filters do the work. First the experiment runs in full, on one person.

# %%
mine = experiment(study.example, **settings)
study.beside_published(mine)

# %% [markdown]
# ### Table 1
#
# `study.results` gives the same table for everyone. The paper's 23 recordings are private, so the published run has 25 people who chose letters by their P300.

# %%
course.paper_table("spueler_table1")

# %% tags=["experiment"]
results = study.results("scores", experiment)

# %%
course.show_scores(results)

# %% [markdown]
# The paper names more filters than it tests, and we run those too. One is **whitening**, which makes the channels uncorrelated and equally loud without looking at any class. **CAR** takes the mean of all channels off each.

# %% tags=["experiment"]
from sklearn.neural_network import MLPRegressor


def further_filters(epochs, **settings):
    quick = {"learning_rate_init": 0.003, "tol": 0.002, "n_iter_no_change": 3}
    network = MLPRegressor(hidden_layer_sizes=[32], batch_size=128, random_state=seed)
    filters = {
        "mlp": RegressionFilter(network.set_params(**quick)),
        "whitening": baselines.Whitening(),
        "xdawn": baselines.Xdawn(),
    }
    positions = np.array([each["loc"][:3] for each in in_halves(epochs).info["chs"]])
    if len(positions) > 1:
        filters["car"] = baselines.CommonAverage()
    if baselines.can_use_laplacian(positions):
        filters["laplacian"] = baselines.Laplacian(positions)
    return experiment(epochs, **settings | {"filters": filters})


further = study.results("further", further_filters)


# %% [markdown]
# People differ far more than filters do. So the figure is **paired**: it subtracts each person's own score with no filter. A small dot is a person, and a bar the mean's 95% interval.


# %%
def draw_gains(table, against, xlabel):
    groups = table.groupby("source", sort=False)
    fig, grid = plt.subplots(len(groups), sharex=True, squeeze=False)
    for ax, (_, group) in zip(grid[:, 0], groups, strict=True):
        course.draw_differences(ax, group, against, "balanced_accuracy")
    ax.set_xlabel(f"points of balanced accuracy over {xlabel}")
    return fig


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Does a filter help?

# %% slideshow={"slide_type": "-"}
every_filter = pd.concat([results, further])
fig = draw_gains(every_filter, results.method.iloc[0], "no filter")
alt = "Each filter's paired gain over no filter, with its interval."
course.show_figure(fig, every_filter, alt, "spueler_table1_filters")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each small dot is one person's gain over no filter, and each bar the 95% interval of the mean. The first four are the paper's, and come in its order. The surprise is whitening: it never sees a class,
# and does as well as CCA.
# Whitening only makes the channels uncorrelated and equally loud. CAR takes the mean of all channels off each.

# %% [markdown] tags=["finding"]
# In the published run CCA and the linear regressions all help the SVM, in the paper's order. The surprise is whitening, which gains 7.8 points to CCA's 8.0. With all its signals kept, CCA is whitening followed by a rotation,
# and a rotation changes no distance between trials.

# %% [markdown]
# ### Is ridge as good as CCA?
#
# The paper finds ridge "not significantly worse" than CCA. A **p-value** is how often luck alone would give so large a difference, and under 0.05 is called significant. The paper's **rank-sum** test treats two columns as unrelated groups of people.
# The **signed-rank** test is paired: it looks at each person's own difference. The paper prints every row, so we can run both.

# %%
from scipy import stats


def against_cca(people):
    """`people` has a row for each person, and a column for each filter."""
    for method in people.columns.drop("cca"):
        lead = (people.cca - people[method]).round(6)  # so that equal differences tie
        unpaired = stats.mannwhitneyu(people.cca, people[method], method="asymptotic")
        yield {
            "CCA against": method,
            "its lead": lead.mean(),
            "people it wins": f"{sum(lead > 0)} of {len(lead)}",
            "p, unpaired": f"{unpaired.pvalue:.2g}",
            "p, paired": f"{stats.wilcoxon(lead).pvalue:.2g}",
        }


printed = course.printed_table("spueler_table1").query("subject != 'mean'")
tested = {"The paper's Table 1, in accuracy": printed[list(FILTERS)]}
for name, group in results.groupby("source", sort=False):
    people = group.pivot_table("balanced_accuracy", "subject", "method", sort=False)
    if len(people) >= 5 and "cca" in people:
        tested[f"{name}, in balanced accuracy"] = people
for caption, people in tested.items():
    course.show_table(pd.DataFrame(against_cca(people)), caption + ".")

# %% [markdown]
# On the paper's own numbers, the paired test finds what the unpaired one misses. Failing to find a difference is not finding that there is none.
#
# ### From scores to letters
#
# In a **speller**, the rows and columns of a grid of letters flash in turn; one flash of each is a **round**. The letter is where the row and the column with the largest summed outputs cross, so no threshold is needed.
# This is for recordings that say which row or column flashed. [Lesson 07](07_speller_and_cursor.ipynb) replays it, flash by flash.

# %% tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from sparsebci.evaluation.spelling import letters_right

lda = LinearDiscriminantAnalysis("lsqr", shrinkage="auto")


def without(filters, *slow):
    return {name: each for name, each in filters.items() if name not in slow}


def spell(epochs, filters=FILTERS, **settings):
    """The held-out letters that are right after each number of rounds."""
    if epochs.metadata is None or not {"code", "letter"} <= set(epochs.metadata):
        return pd.DataFrame()
    flashes = epochs.metadata.iloc[in_halves(epochs).test]
    settings = settings | {"one_in": None}  # a letter needs all of its flashes
    paper = experiment(epochs, without(filters, "linear_svr", "rbf_svr"), **settings)
    control = experiment(
        epochs, {"none_lda": FILTERS["none"]}, **settings | {"classifier": lda}
    )
    tables = []
    for row in pd.concat([paper, control]).itertuples():
        table = letters_right(row.decisions, flashes.code, row.truth, flashes.letter)
        tables.append(table.assign(method=row.method, auc=row.auc))
    return pd.concat(tables)


letters = study.results("letters", spell)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### From scores to letters

# %% slideshow={"slide_type": "-"}
if len(letters):
    names = {"none": "no filter", "cca": "CCA", "none_lda": "no filter, shrinkage LDA"}
    shown = letters.assign(n_trials=letters.n_letters)
    fig, ax = plt.subplots()
    for method, own in shown.groupby("method", sort=False):
        mean = summarise(own, "rounds")
        label = f"{names.get(method, method)}: AUC {own.auc.mean():.0f}%"
        ax.plot(mean.rounds, mean.accuracy, "o-", ms=4, label=label)
        ax.fill_between(mean.rounds, mean.low, mean.high, alpha=0.15)
    course.mark_chance(ax, shown.chance.mean())
    ax.set(xlabel="rounds of flashes a letter", xticks=mean.rounds[::2], ylim=(0, 102))
    ax.set_ylabel("letters right (%), 95% interval")
    ax.legend(loc="center right")
    alt = "The share of letters right rises with the rounds, sooner for a higher AUC."
    course.show_figure(fig, shown, alt, "spueler_letters")

# %% [markdown] slideshow={"slide_type": "notes"}
# In a speller, a round flashes each row and column once. Read the figure sideways: a few points of AUC are worth whole rounds. One curve has no filter, but another classifier: LDA with a steadied
# covariance. Keep it in mind for the next slide.

# %% [markdown]
# In the published run, several points of AUC buy the same letters in fewer rounds. With enough rounds, averaging makes up for most of the difference. One curve has no filter, and another classifier:
# **shrinkage LDA**, an LDA with a steadied covariance.
#
# ## 5. Other readings
#
# Here are the paper's claims, as data. Each names two methods of our tables, and the paper's own number. Their intervals are those of the paper's unpaired test.

# %% tags=["scorecard"]
how = {"paper": "Table 1", "measure": "balanced_accuracy", "estimate": rank_sum_gain}
level = how | {"merely_level": True}
ridge_helps = Claim("Ridge beats no filter", "ridge", "none", 8.3, **how)
cca_helps = Claim("CCA beats no filter", "cca", "none", 10.8, **how)
svr_helps = Claim("Linear SVR beats no filter", "linear_svr", "none", 6.4, **how)
claims = [
    ridge_helps,
    cca_helps,
    svr_helps,
    Claim("Ridge is not significantly worse than CCA", "ridge", "cca", -2.5, **level),
    Claim("Nor is linear SVR", "linear_svr", "cca", -4.4, **level),
    Claim("CCA beats the RBF SVR", "cca", "rbf_svr", 9.4, **how),
]

# %% [markdown]
# Our data are not the paper's, and that forces choices on us which another reader could have made otherwise. Each combination is a **reading** of the paper. We run all sixteen, without the slow RBF filter.
# `remembered` lets them share their fits.
#
# | choice | ours | other |
# | --- | --- | --- |
# | the threshold | midway, set on the training trials | at zero, as in the paper |
# | the rare trials | as recorded: one in six | one in four, near what the paper's weight of 0.3 suits |
# | the measure | balanced accuracy | accuracy, as in the paper |
# | the classifier | the paper's SVM | shrinkage LDA |

# %% tags=["experiment"]
from itertools import product


def all_readings(epochs, filters=FILTERS, classifier=svm, run=fit_and_apply, **settings):
    shared, tables = {"run": course.remembered(run)}, []
    thresholds = {"midway": midway, "at zero": at_zero}
    shares = {"as recorded": None, "one in four": 4}
    classifiers = {"SVM": classifier, "shrinkage LDA": lda}
    for where, share, name in product(thresholds, shares, classifiers):
        reading = {"threshold": thresholds[where], "one_in": shares[share]}
        options = settings | shared | reading
        table = experiment(
            epochs, without(filters, "rbf_svr"), classifiers[name], **options
        )
        table = table.assign(threshold=where, rare=share, classifier=name)
        tables += [
            table.assign(measure=key) for key in ["balanced accuracy", "accuracy"]
        ]
    return pd.concat(tables)


ours = {
    "threshold": "midway",
    "rare": "as recorded",
    "measure": "balanced accuracy",
    "classifier": "SVM",
}
readings = study.readings(study.results("readings", all_readings), ours)

# %% [markdown]
# **Guess first:** which of the four choices moves ridge's gain most? Then use the menus. `readings.effects(ridge_helps)` gives the numbers.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Guess first: which choice moves the result?

# %% slideshow={"slide_type": "-"}
readings.explore(ridge_helps, "spueler_readings")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each column is one reading, and the squares say which choices it makes. The classifier matters most: with shrinkage LDA, on the left, ridge gains nothing under any reading. With the SVM it always gains, but by anything from one point to fourteen.
# Both ends have the threshold at zero. There the SVM with no filter often gives one answer to every trial, so those readings measure its threshold, and not the filter.

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answer</summary>
#
# The classifier. With shrinkage LDA, ridge gains -1.1 to +0.3 points in the published run: that LDA needs no filter. With the SVM it gains +1.4 to +13.7.
#
# Both of those ends have the threshold at zero, and the lower is the paper's text to the letter. With no filter, the SVM then never answers "target" for 8 of the 25 people. Where targets are rare, plain accuracy forgives that, and otherwise
# it is punished. So those readings measure the threshold. With it midway, the gain is +3.3 to +9.7.
# </details>

# %% [markdown]
# Here is why we moved the threshold. A classifier with one answer has the same accuracy, however good its filter.

# %%
with_svm = rows(readings.table, classifier="SVM", measure="accuracy")
stuck = with_svm.assign(stuck=with_svm.called_rare.isin([0, 100]))
counts = stuck.pivot_table("stuck", ["threshold", "rare"], "method", "sum", sort=False)
caption = "People for whom the SVM gives every test trial the same answer."
whose = "; ".join(with_svm.source.unique())
course.show_table(counts.reset_index().rename_axis(columns=None), f"{whose}. {caption}")

# %% [markdown]
# ## 6. Scorecard
#
# A claim **holds** if our whole 95% interval is on its side; "not significantly worse" only needs the interval to reach zero. [Verdicts](../docs/verdicts.md) has the rule. The paper's numbers are in accuracy, and ours in balanced accuracy,
# with the threshold that we chose after seeing results.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Scorecard

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
study.scorecard(claims, results, readings)

# %% [markdown] slideshow={"slide_type": "notes"}
# These are other people than the paper's, and another wave. We judge by the paper's own test, but in balanced accuracy, and with a threshold that we chose after seeing results: say so. Keep two questions
# apart: does the result appear, and is it the method's doing? The range over the readings answers the second.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Summary
#
# - Predict the class's average: any regression becomes a spatial filter.
# - Ridge and CCA find the same signals.
# - A filter may help one classifier, and not another.

# %% [markdown] tags=["spoken"]
# ## Summary
#
# - Predicting the class's average from one trial turns any regression into a spatial filter.
# - Ridge and CCA find the same signals. Ridge turns the noisy ones down, and CCA makes all equally loud.
# - A step can help one classifier much, and another hardly at all. Try the plain rival.

# %% [markdown] slideshow={"slide_type": "notes"}
# And when each person tries both methods, test their differences.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $X$; $Y$ | all training trials end to end; the same, with each replaced by its class's average |
# | $w$; $W$ | a spatial filter; filters as rows |
# | $\alpha$ | the price of large weights, which the paper calls $\lambda$ |
# | $\rho^2$ | the share of a filter's output that is evoked |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# Any scikit-learn pipeline can meet the same split and the same rule for the threshold; a bare filter gets the paper's features and SVM. Here CCA keeps only its best three signals, and LDA replaces the SVM.
# This scores the example; with `mode = "full"` it scores everyone at hand. The paper's variants of CCA are `one_class` and `template_channels`, and `study.explore()` has sliders for $\alpha$ and the number of trials.

# %% tags=["own-method"]
person = in_halves(study.example, study.band)
features = ERPFeatures(person.sfreq, person.band, rate=2 * person.band[1])
three = make_pipeline(CCAFilter(min(3, person.info["nchan"])), features, lda)
scores = study.compare({"ridge": RegressionFilter("ridge"), "three signals": three})
course.plot_differences(scores, measure="auc")

# %% [markdown]
# ## Appendix: is it the method's doing?
#
# A class can skip this. A sceptic would ask whether the filter is good, or the classifier weak. A linear classifier has a weight for each channel at each moment, so it can learn a spatial filter by itself.
# So we put shrinkage LDA in the SVM's place. In the figure, zero is that LDA with no filter.


# %% tags=["experiment"]
def with_lda(epochs, filters=FILTERS, **settings):
    table = experiment(
        epochs, without(filters, "rbf_svr"), **settings | {"classifier": lda}
    )
    return table.assign(method=table.method + "_lda")


controls = study.results("with_lda", with_lda)

# %%
shown = pd.concat([results[results.method != "rbf_svr"], controls])
fig = draw_gains(shown, controls.method.iloc[0], "shrinkage LDA with no filter")
alt = "Each filter and classifier against shrinkage LDA with no filter."
course.show_figure(fig, shown, alt, "spueler_fig4_control")

# %% tags=["scorecard"]
ask = {"control": True, "measure": "balanced_accuracy"}
questions = [
    Claim(
        f"With shrinkage LDA, does {name} still beat no filter?",
        f"{claim.first}_lda",
        "none_lda",
        **ask,
        about=[claim],
    )
    for name, claim in [
        ("ridge", ridge_helps),
        ("CCA", cca_helps),
        ("linear SVR", svr_helps),
    ]
]
questions += [
    Claim("Does CCA beat whitening?", "cca", "whitening", **ask, about=[cca_helps]),
    Claim("Person by person, does CCA beat ridge?", "cca", "ridge", **ask),
]
study.scorecard(questions, pd.concat([results, further, controls]))

# %% [markdown] tags=["deviations"]
# ### Deviations from the paper
#
# - **Data.** The paper's 23 recordings of error potentials are private. We use other error potentials if they are
#   at hand, and P300 recordings, which pose the same two-class problem. The UAM speller's epochs come cut and decimated, with 10 channels
#   of 14 samples, so their window is not the paper's and their band ends near 10 Hz. Their positions and exact rate are unknown, so they give no maps
#   and no latencies.
# - **Split.** The paper trains and tests on the trials that were so used online. We cut each recording near its
#   middle, between sessions or runs where it has them, and drop test trials that overlap a training trial.
# - **Threshold and measure.** The paper takes the SVM's own threshold, and plain accuracy. We set the threshold on the training trials, and take balanced accuracy.
#   Both were chosen after seeing results, and the readings were listed after some of them had been tried. One draw thins the trials.
# - **Intervals** of the paper's claims are the rank-sum test's, which hold zero when that test finds nothing. Our own questions are paired, and so is a run of under five people.
#   The paper gives no test of its regressions against no filter; its abstract says that they improve significantly.
# - **Rate.** Recordings at 256 Hz or more are decimated towards 128 Hz before the filter, since a regression's time grows with the samples.
# - **Standardising.** We standardise the regressions' inputs and targets, so that their default settings do not
#   depend on the unit. The paper does not say what it did, and an RBF kernel is sensitive to that.
# - **Weight.** With more than 3 rare trials for every 10 common ones, the common class counts for more than the paper's 0.3. In the published run that touches only the readings with one in four. We set this rule after
#   seeing results: without the floor of 0.3, the SVM with no filter is weaker still, which would flatter the filters.
# - **Scaling and kernel.** We read "scaled to ±1" as each feature by its largest absolute value in training, and the
#   SVM's default γ as LibSVM's, one over the number of features.
# - **RBF SVR** is approximate: 1,000 random samples serve as support vectors, which smooths the fit a little. `benchmarks/rbf.py` compares it
#   with the exact fit, which is `RegressionFilter("rbf_svr", n_landmarks=None)`.
# - **The sliders** of `study.explore()` use trials that are resampled to 32 Hz before the filter, and 150 support vectors, so their scores can differ by several
#   points from Table 1's.
# - **Additions.** The further filters, shrinkage LDA, CCA's regularisation, the letters, the signed-rank tests and all intervals are ours.
