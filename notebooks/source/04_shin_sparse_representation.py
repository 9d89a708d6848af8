# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: Shin, Lee, Ahn, Jun and Lee 2011
#     picture: shin_toy_cheapest_walk
# ---

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # 04 · Shin: a trial as a sum of other trials
#
# Can the training trials themselves be the classifier?

# %% [markdown] tags=["spoken"]
# # 04 · Shin: a trial as a sum of other trials
#
# Most classifiers boil the training trials down to a boundary, and then forget them. Shin and colleagues keep them all, rebuild each new trial from as few of them as
# possible, and ask which class did most of the work. On four people, this **sparse-representation classifier (SRC)** beat the field's standard, LDA, by up to 13 points.

# %% [markdown] slideshow={"slide_type": "notes"}
# The same ℓ₁ norm as before, but now it counts training trials, and not electrodes. The 13 points are the paper's best case: over its whole tables the lead is 4.7. Points are percentage points throughout.

# %% [markdown]
# *Y. Shin, S. Lee, M. Ahn, S. C. Jun and H.-N. Lee, [Motor imagery based BCI classification via sparse representation of EEG
# signals](https://scholar.google.com/scholar?q=%22Motor+imagery+based+BCI+classification+via+sparse+representation+of+EEG+signals%22), conference slides, 13 May 2011.*
# The figure numbers are ours. [Start here](00_start_here.ipynb) explains CSP and LDA.
#
# | You will | minutes |
# | --- | --- |
# | see why the ℓ₁ norm picks a trial's neighbours | 10 |
# | build the classifier, in five steps | 25 |
# | read its codes | 10 |
# | write the paper's experiment, and put your classifier through it | 15 |
#
# After that hour come the paper's tables for 24 people, other readings of its text, and a scorecard.

# %% [markdown] tags=["finding"]
# **What we find.** The paper's lead appears: in 24 other people SRC beats LDA by 6.0 points, where the paper has 4.7. But SRC scales every trial to length 1, and an LDA that does so too trails by only 0.7.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.
#
# As the next cell stands, the results for many people are our published ones. Name data, people, a setting or the full mode there, and all of them are computed anew, for your run alone.

# %% tags=["parameters"]
dataset = "auto"  # or "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 15)
window = None  # (start, end) in seconds from the cue; None is (0.5, 2.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"
settings = {}  # arguments of `experiment`, such as {"n_pairs": 2}

# %% tags=["setup"] jupyter={"source_hidden": true}
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sparsebci import CSP, SRC, FFTFeatures, course
from sparsebci.course.shin import (
    Study,
    band_bins,
    in_band,
    over_sizes,
    splits_of_size,
    steps,
)
from sparsebci.evaluation import (
    Claim,
    Tally,
    covariances_and_codes,
    leads,
    rows,
    summarise,
)

plt.style.use("sparsebci.plots.lesson")
warnings.filterwarnings("ignore", ".* atoms cannot span")  # section 3 explains
parameters = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*parameters, n_jobs, task, settings=settings)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Reach a point at the lowest price
#
# Walk to a new trial ★ along six training trials, the **atoms**. Pay for the distance:
#
# $$\lVert x\rVert_1 = |x_0| + \dots + |x_5|$$

# %% [markdown] tags=["spoken"]
# ## 1. Reach a point at the lowest price
#
# Suppose that a trial is only two numbers. Scale each training trial to length 1, and call it an **atom**. In this toy, atoms 0 to 2 are of class A, and 3 to 5 of class B.
#
# We want to reach a new trial ★ by walking along atoms. There are endless ways, so we charge for the distance walked, $|x_0| + \dots + |x_5|$. That is the ℓ₁ norm of the step
# lengths $x$, which are called the **code**.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# **How many of the six atoms will the cheapest walk use?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Most say all six, a little of each. That is the answer for the ℓ₂ norm.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The cheapest walk uses two neighbours

# %% slideshow={"slide_type": "-"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Two: the trial's neighbours. The grey polygon is all that a budget of 1 can reach, and ★ touches it on an edge. A class's residual is how far from ★ its own steps end, and the smaller one wins.
# Go from 38° to 59°, and watch the residuals cross.

# %% [markdown]
# The grey polygon is all that a budget of 1 can reach. Inflate it until it touches ★. The touch is on an edge, and an edge joins just two neighbouring atoms. So the cheapest walk is
# sparse. A class's **residual** is how far from ★ we end if we take only that class's steps, and the smaller one wins.
#
# **Move the slider.**
#
# 1. At 38°, ★ lies on an atom. What does the walk cost, and why can it never cost less?
# 2. Compare 47° with 50°. What happens to the decision, and how sure is it?
# 3. At −4°, ★ is beyond the outermost atom. Why does a step turn negative, and whose atom takes it?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. It costs 1. ★ is 1 away, and no walk is shorter than the straight line.
# 2. It flips from A to B, halfway between atoms 2 and 3. The two residuals are nearly equal there, so their gap is a measure of confidence.
# 3. No forward steps lead there, so the walk goes *backwards* along atom 5, of the other class. An atom can be used without being like the trial.
# </details>

# %% [markdown]
# ## 2. Build it
#
# Real trials need more than two numbers. The classes should differ in particular places, and at particular frequencies: the mu rhythm, in the shaded band.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Where, and at which frequency?

# %% slideshow={"slide_type": "-"}
from scipy.signal import welch

worked, (low, high) = study.worked, study.band
names = sorted(worked.event_id, key=worked.event_id.get)
trials = in_band(worked, study.band)
X, labels = trials.get_data(), covariances_and_codes(trials)[1]

wide, rate = 1e6 * worked.get_data(trials.ch_names), worked.info["sfreq"]
if len(trials.ch_names) >= 8:  # a smaller cap has no fair average
    wide = wide - wide.mean(axis=1, keepdims=True)
hz, power = welch(wide, rate, nperseg=min(round(rate), X.shape[2]), nfft=2 * round(rate))
spectra = np.array([power[labels == code].mean(axis=0) for code in (0, 1)])
first, second = spectra[:, :, (low <= hz) & (hz <= high)].mean(axis=2)
contrast, shown = np.log(first / second), (min(5, low) <= hz) & (hz <= max(32, high))

fig, (*panels, head) = plt.subplots(1, 3, figsize=(10, 3.8))
for ax, channel in zip(panels, [contrast.argmin(), contrast.argmax()], strict=True):
    ax.axvspan(low, high, color="0.93")
    ax.plot(hz[shown], 10 * np.log10(spectra[:, channel, shown].T), label=names)
    ax.set(title=f"electrode {trials.ch_names[channel]}", xlabel="frequency (Hz)")
panels[0].set_ylabel("power (dB re 1 µV²/Hz)")
panels[0].legend()
colours = course.scalp_map(head, contrast, trials.info, "who is louder in the band?")
fig.colorbar(colours, ax=head, shrink=0.6).set_ticks([1, -1], labels=names)
alt = "Each class's spectrum at two electrodes, and a map of the difference."
course.show_figure(fig, worked, alt, "shin_fig1_mu_rhythm")

# %% [markdown] slideshow={"slide_type": "notes"}
# The map shows where the classes' power differs, and the spectra are those of its two extremes. Imagining a hand quietens the opposite side of the head, and only in some bands. So a feature
# needs both a place and a frequency.

# %% [markdown]
# A **spectrum** is a signal's power at each frequency. The map shows where the classes differ in the band, and the spectra are from the two electrodes at which each class leads most.
# Unless you name data or people, the pictures are of a clear person who does the paper's own task, left hand against right. The corner of each names its data.
#
# For the place we use CSP, which gives two signals a trial: one loud in class 1, and one in class 2. We hold one trial out, and learn CSP from the others. It is this person's
# clearest trial; a failure comes later.

# %%
held_out = study.best_and_worst[0]
train = np.delete(np.arange(len(X)), held_out)

csp = CSP(n_pairs=1, transform_into="signals").fit(X[train], labels[train])
signals, bins = csp.transform(X), band_bins(trials, study.band)
bins = bins[:: 2 * len(bins) // len(train) + 1]  # all, unless the trials are too few
print(f"Signals of shape {signals.shape}. We take the Fourier bins {bins}.")

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 1: from signals to features
#
# A trial's **features**: the power at each frequency, in each of its two CSP signals.

# %% [markdown] tags=["spoken"]
# ### Step 1: from signals to features
#
# `np.fft.rfft` turns each signal into one complex number for each frequency, or **bin**. The power in a bin is the square of that number's absolute value.
#
# Take the power in the given bins. A trial's **features** are its first signal's powers, followed by its second's.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def band_powers(signals, bins):
    """From (trials, signals, samples) to (trials, signals * bins)."""
    # BEGIN SOLUTION
    power = np.abs(np.fft.rfft(signals)[:, :, bins]) ** 2
    return power.reshape(len(signals), -1)
    # END SOLUTION


# %% tags=["check"]
band_powers = steps.check_band_powers(band_powers)

# %% [markdown] slideshow={"slide_type": "notes"}
# CSP gives two signals a trial: one loud in class 1, and one in class 2.
# A trial of two seconds has a bin every half hertz, so 8 to 15 Hz gives 15 bins, and two signals 30 features.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 2: atoms
#
# A long atom would be cheap to use, however unlike the trial. So give all atoms length 1.

# %% [markdown] tags=["spoken"]
# ### Step 2: atoms
#
# A long atom would reach far with a small step, and so be cheap whether or not it is like the trial. So scale every trial's features to length 1.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def unit_length(features):
    """`features` has a row for each trial."""
    # BEGIN SOLUTION
    return features / np.linalg.norm(features, axis=1, keepdims=True)
    # END SOLUTION


# %% tags=["check"]
unit_length = steps.check_unit_length(unit_length)

# %% [markdown] slideshow={"slide_type": "notes"}
# This also throws away how loud a trial was. Remember that when we meet the rival.

# %% [markdown] tags=["spoken"]
# The atoms are the *columns* of the **dictionary** $A$, and in these steps $y$ is the held-out trial's features, not a class.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The dictionary: a column for each training trial

# %% slideshow={"slide_type": "-"}
atoms = unit_length(band_powers(signals, bins))
A, classes, y = atoms[train].T, labels[train], atoms[held_out]

layout = [[f"CSP {number + 1}", "atoms"] for number in range(len(csp.patterns_))]
fig, panels = plt.subplot_mosaic(layout, width_ratios=[1, 3.5], figsize=(10, 4))
for (name, _), pattern in zip(layout, csp.patterns_, strict=True):
    course.scalp_map(panels[name], pattern, trials.info, f"pattern of {name}")
ax, n_first = panels["atoms"], np.sum(classes == 0)
by_class = A[:, np.argsort(classes, kind="stable")]
image = ax.imshow(
    by_class, "magma", aspect="auto", extent=(0, len(train), len(layout), 0)
)
ax.axvline(n_first, color="white")
ax.axhline(1, color="white")
ax.set_xticks([n_first / 2, (n_first + len(train)) / 2], names)
ax.set_yticks(np.arange(len(layout)) + 0.5, [f"{low} Hz\n↓\n{high} Hz"] * len(layout))
ax.set_title(f"the dictionary A: {len(A)} features × {len(train)} atoms")
fig.colorbar(image, label="power")
alt = "The CSP patterns, and the dictionary with one column a training trial."
course.show_figure(fig, worked, alt, "shin_fig2_dictionary")

# %% [markdown] slideshow={"slide_type": "notes"}
# The atoms are the columns of A, sorted here by class; y will be the held-out trial's features. Look for two bright blocks on the diagonal: each class has its power in its own CSP signal.

# %% [markdown]
# The picture sorts the atoms by class. Bright blocks on the diagonal mean that each class has its power in its own signal, so that the classes' atoms point different ways.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 3: the cheapest exact code
#
# $$\min_x \lVert x \rVert_1 \quad\text{subject to}\quad A x = y$$
#
# Write $x = u - v$, and the absolute values go:
#
# $$\min_{u, v \ge 0}\ \sum_j (u_j + v_j) \quad\text{subject to}\quad A u - A v = y$$

# %% [markdown] tags=["spoken"]
# ### Step 3: the code
#
# We want the cheapest code that reaches $y$ exactly. This is called **basis pursuit**:
#
# $$\min_x \lVert x \rVert_1 \quad\text{subject to}\quad A x = y .$$
#
# To be rid of the absolute values, write $x = u - v$ with $u, v \ge 0$. Writing 3 as 3 − 0 is cheaper than as 5 − 2, so at the minimum one of each pair is 0, and the cost is their plain sum:
#
# $$\min_{u, v \ge 0}\ \sum_j (u_j + v_j) \quad\text{subject to}\quad A u - A v = y .$$

# %% [markdown] slideshow={"slide_type": "notes"}
# This is the trick of lesson 01. Here it makes everything linear.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### That is a linear programme
#
# Minimise $c^\top z$, with $M z = b$ and $z \ge 0$.
#
# **If $z$ is $u$ and $v$ end to end, what are $c$ and $M$?**

# %% [markdown] tags=["spoken"]
# A linear cost under linear constraints is a **linear programme**. `linprog(c, A_eq=M, b_eq=b).x` is the $z \ge 0$ with $M z = b$ that minimises $c^\top z$.
# Let $z$ be $u$ and $v$ end to end, and work out $c$ and $M$.

# %% tags=["build"]
from scipy.optimize import linprog


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def sparse_code(A, y):
    """Returns x, with an entry for each column of A."""
    # BEGIN SOLUTION
    n_atoms = A.shape[1]
    z = linprog(np.ones(2 * n_atoms), A_eq=np.hstack([A, -A]), b_eq=y).x
    u, v = np.split(z, 2)
    return u - v
    # END SOLUTION


# %% tags=["check"]
sparse_code = steps.check_sparse_code(sparse_code)

# %% [markdown] slideshow={"slide_type": "notes"}
# c is all ones, and M is A beside −A.
# A linear programme has one valley, so no starting point is needed.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 4: each class rebuilds the trial alone
#
# $$r_i = \lVert y - A\,\delta_i(x) \rVert_2$$
#
# $\delta_i(x)$ keeps only the steps along class $i$'s atoms.

# %% [markdown] tags=["spoken"]
# ### Step 4: the residuals
#
# Each class now rebuilds the trial from its own atoms alone. $\delta_i(x)$ is the code with zeros for all other classes' atoms, and class $i$'s residual is
#
# $$r_i = \lVert y - A\,\delta_i(x) \rVert_2 .$$


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def residuals(A, classes, x, y):
    """One for each class. `classes` has each atom's: 0, 1, and perhaps more."""
    # BEGIN SOLUTION
    parts = [A @ (x * (classes == i)) for i in np.unique(classes)]
    return np.array([np.linalg.norm(y - part) for part in parts])
    # END SOLUTION


# %% tags=["check"]
residuals = steps.check_residuals(residuals)

# %% [markdown] slideshow={"slide_type": "notes"}
# The parts add up to y, so with two classes, each one's residual is the length of the other's part.

# %%
x = sparse_code(A, y)
print(f"Trial {held_out} is “{names[labels[held_out]]}”.")
print(
    f"Its code uses {np.sum(np.abs(x) > 1e-9)} of {len(x)} atoms, for {len(y)} features."
)
for name, residual in zip(names, residuals(A, classes, x, y), strict=True):
    print(f"“{name}” leaves a residual of {residual:.2f}")

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Step 5: the smallest residual wins

# %% [markdown] tags=["spoken"]
# ### Step 5: the classifier
#
# Put the steps together. Scale both sets of features, make the dictionary, and give each test trial the class with the smallest residual.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def src(train, classes, test):
    """`train` and `test` have a row of features a trial. Returns test's classes."""
    # BEGIN SOLUTION
    A = unit_length(train).T
    codes = [(sparse_code(A, y), y) for y in unit_length(test)]
    return np.array([residuals(A, classes, x, y).argmin() for x, y in codes])
    # END SOLUTION


# %% tags=["check"]
src = steps.check_src(src)

# %% [markdown] slideshow={"slide_type": "notes"}
# There is no training: all the work is done when a new trial arrives.

# %% [markdown]
# ## 3. Try what you built
#
# **Is it right?** The library's `SRC` should find the same code.

# %%
course.beside_the_library(
    "code",
    yours=lambda: sparse_code(A, y),
    library=lambda: SRC(tolerance=0).fit(A.T, classes).sparse_code([y])[0],
    tolerance=1e-4,
)

# %% [markdown]
# The library solves the same problem, and proves each code optimal. It prepares the dictionary once and reuses that for every trial, where `linprog` starts afresh. It also copes with fewer
# atoms than features, where $A x = y$ has no solution: it then settles for a code that comes near, and says so.

# %% [markdown]
# **What do the codes look like?** Each trial is held out in turn. Here are the library's best case and its worst: the code, each class's part of the sum, and the residuals.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### A clean code, and a noisy one

# %% slideshow={"slide_type": "-"}
fig, grid = plt.subplots(2, 3, sharex="col", width_ratios=[2, 2, 1], figsize=(10, 4.5))
for (stems, parts, bars), trial in zip(grid, study.best_and_worst, strict=True):
    others = np.array([at for at in np.argsort(labels, kind="stable") if at != trial])
    outputs = (
        CSP(1, transform_into="signals").fit(X[others], labels[others]).transform(X)
    )
    F = unit_length(band_powers(outputs, band_bins(trials, study.band)))
    model = SRC().fit(F[others], labels[others])
    code, errors = model.sparse_code(F[[trial]])[0], model.residuals(F[[trial]])[0]

    parts.stairs(F[trial], fill=True, color="0.8")
    for kind in (0, 1):
        own = labels[others] == kind
        stems.stem(
            np.flatnonzero(own), code[own], f"C{kind}-", markerfmt=".", basefmt=" "
        )
        parts.stairs(model.dictionary_ @ (code * own), lw=1.5, color=f"C{kind}")
    bars.bar_label(bars.bar(names, errors, color=["C0", "C1"]), fmt="%.2f")
    bars.set(ylim=(0, 1.25 * max(*errors, 1)), yticks=[])
    stems.set_ylabel(f"trial {trial}: {names[labels[trial]]}")
stems.set_xlabel("atom, one class after the other")
parts.set_xlabel("feature")
titles = ["code x", "y (grey), and each class's part", "residuals"]
for ax, title in zip(grid[0], titles, strict=True):
    ax.set_title(title)
alt = "A clean and a noisy trial: code, each class's part, and residuals."
course.show_figure(fig, worked, alt, "shin_fig3_sparse_codes")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each row is one held-out trial: its code on the left, each class's part of the sum in the middle, and the residuals on the right.
# The top row is the method at work. In the bottom row the trial's features resemble the other class's, and no solver can mend that.

# %% [markdown]
# The top row is the trial that you held out. The bottom row shows how SRC goes wrong. If a trial's power lies in the other class's signal, as when the person's mind wandered, then that class's atoms really are its
# neighbours. No solver can mend features that point the wrong way.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Any trial's code
# **With 30 features, how many atoms will an exact code use?**

# %% [markdown] slideshow={"slide_type": "notes"}
# In the toy, two features took two atoms.
# Collect guesses. The next slide shows real codes, and counts their atoms.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### As many atoms as features

# %% slideshow={"slide_type": "-"}
study.explore()

# %% [markdown] slideshow={"slide_type": "notes"}
# As many atoms as features. The code is sparse only if the dictionary is much wider than it is tall.
# The last atoms only fit noise. Lower the number of training trials to just above the number of features: the ℓ₁ norm then has hardly any choice left.

# %% [markdown]
# **Move the sliders.**
#
# 1. With all training trials, compare the number of atoms used with the number of features. What is the rule?
# 2. Take the number of training trials that is just above the number of features. How much choice is left to the ℓ₁ norm?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. They are equal: an exact fit of $m$ noisy features takes $m$ atoms, the last of which only fit noise. So the code is sparse only if there are many more trials than features.
# 2. Hardly any. A square $A$ would leave one solution, and nothing to minimise. Such codes tend to have large steps that cancel.
# </details>

# %% [markdown]
# ### The paper's experiment
#
# **Does it classify?** We now write the paper's whole experiment, as one function from a person's trials to a table. Every result in this notebook comes from it.
#
# First the features, as in step 1. CSP learns from the training trials alone. `n_bins` averages neighbouring bins, and an `exponent` of 1 gives amplitudes in place of powers.


# %% tags=["experiment"]
def channel_spectra(epochs, band):
    """The trials' covariances in the band, their classes, and each channel's bins."""
    trials = in_band(epochs, band)
    C, y = covariances_and_codes(trials)
    return C, y, np.fft.rfft(trials.get_data())[:, :, band_bins(trials, band)]


def csp_spectra(spectra, C, y, train, n_pairs, exponent, n_bins):
    """From each channel's Fourier bins to each CSP signal's: (trials, signals, bins)."""
    with warnings.catch_warnings(action="ignore"):  # `in_band` has warned of a low rank
        filters = CSP(n_pairs).fit(C[train], y[train]).filters_
    power = np.abs(filters @ spectra) ** exponent
    if n_bins is None:
        return power
    groups = np.array_split(power, min(n_bins, power.shape[2]), axis=2)
    return np.stack([group.mean(axis=2) for group in groups], axis=2)


# %% [markdown]
# Then the classifiers. The paper's rival is LDA on the same features. Its slides mention no scaling, so LDA gets the powers as they are. SRC scales them itself, in step 2.
#
# We add three **controls**, which are our questions and not the paper's. The appendix judges them.
#
# - LDA on the features **at length 1**, as SRC has them.
# - The same with **shrinkage**. LDA must estimate a covariance of all the features, which goes badly unless trials far outnumber them. Shrinkage pulls that estimate towards its diagonal.
# - LDA on the **logarithm of each signal's whole band power**, as in lesson 00: two features in place of thirty.

# %% tags=["experiment"]
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from sparsebci.evaluation import QuickLDA

plain_lda = LinearDiscriminantAnalysis()
shrinkage_lda = QuickLDA(shrinkage=True)  # scikit-learn's answers, but sooner
INPUTS = {
    "as they are": lambda F: F,
    "at length 1": lambda F: F / np.linalg.norm(F, axis=1, keepdims=True),
    "logarithms": np.log,
}


def library_src(train, classes, test):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* atoms cannot span")
        return SRC().fit(train, classes).predict(test)


# %% [markdown]
# The paper tests at several sizes of the training set, up to all trials but the tested one, which is called **leave-one-out**. We take each of its sizes that a recording allows.
# `splits_of_size` draws training sets at random until every trial has been tested, five times over. A `Tally` counts the right answers.

# %% tags=["experiment"]
SIZES = [40, 50, 55, 58, 59, 80, 90, 95, 99, 150, 160, 180, 190, 199, np.inf]


def experiment(
    epochs,
    src=library_src,
    lda=plain_lda,
    lda_input="as they are",
    n_pairs=1,
    exponent=2,
    band=study.band,
    n_bins=None,
    sizes=SIZES,
    n_repeats=5,
    controls=True,
    prepare=channel_spectra,  # an argument, so that the readings can share its work
):
    """The paper's table for one person: a row for each training size and method."""
    C, y, spectra = prepare(epochs, band)
    tally = Tally(y, "n_train", "method")
    for size in sorted({min(size, len(y) - 1) for size in sizes}):
        for train, test in splits_of_size(epochs, size, n_repeats, seed):
            power = csp_spectra(spectra, C, y, train, n_pairs, exponent, n_bins)
            F = power.reshape(len(y), -1)
            tally.add((size, "src"), test, src(F[train], y[train], F[test]))

            rivals = {"lda": (lda, INPUTS[lda_input](F))}
            if controls:
                rivals["scaled_lda"] = lda, INPUTS["at length 1"](F)
                rivals["shrinkage_lda"] = shrinkage_lda, INPUTS["at length 1"](F)
                rivals["log_power_lda"] = lda, np.log(power.sum(axis=2))
            for method, (rival, G) in rivals.items():
                answers = clone(rival).fit(G[train], y[train]).predict(G[test])
                tally.add((size, method), test, answers)
    return tally.table().assign(n_features=F.shape[1])


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your classifier
# CSP, the power in each bin, and 50 training trials.

# %% [markdown]
# The classifier of step 5 goes through it like any other. `linprog` is slow, so it gets one size and one repeat. It also needs more atoms than features, so a wide band's bins are averaged.

# %% slideshow={"slide_type": "-"}
n_train = min(50, len(study.example) - 1)
small = {"sizes": [n_train], "n_repeats": 1, "n_bins": (n_train - 1) // 2}
table = experiment(study.example, src=src, controls=False, **small)
course.show_scores(table.assign(source=study.example.info["description"]))

# %% [markdown] slideshow={"slide_type": "notes"}
# Both classifiers get the same powers, and CSP is learnt anew from each training set. The last column is LDA's accuracy less SRC's, on the same trials. Its interval speaks for this one
# person: to speak of the method, we need many.

# %% [markdown]
# ## 4. The paper's tables
#
# From here on the library's SRC does the work. First the experiment runs in full, on one person.

# %%
mine = experiment(study.example, **settings)
study.beside_published(mine)

# %% [markdown]
# ### The paper's four people
#
# Here are the paper's own two tables, as curves.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's four people

# %% slideshow={"slide_type": "-"}
printed = course.printed_table("shin_accuracy")
fig, panels = plt.subplots(1, 4, sharey=True, figsize=(10, 3.6))
for ax, (subject, own) in zip(panels, printed.groupby("subject"), strict=True):
    ax.plot(own.n_train, own[["src", "lda"]], "o-", label=["SRC", "LDA"])
    course.mark_chance(ax, 50)
    ax.set(title=f"subject {subject}", xlabel="training trials", ylim=(45, 100))
panels[0].set_ylabel("accuracy (%)")
panels[0].legend()
alt = "SRC's and LDA's accuracy against training size, for the paper's four people."
course.show_figure(fig, "the paper's two tables", alt)

# %% [markdown] slideshow={"slide_type": "notes"}
# The large leads are those of A and B, who have the most trials. D's lead is negative at first. Ask what four people can tell us about a fifth: the slides give no interval and no test.

# %% [markdown]
# SRC leads most for the paper's people A and B, who have the most trials. C's lead is small, and D's is negative until the last two sizes.
#
# ### The same for everyone
#
# `study.results` gives the experiment's table for everyone. The paper's recordings are private, so the published run has 24 people of PhysioNet, who imagine a movement or rest. Their cue can be seen, as
# [lesson 01](01_yong_sparse_csp.ipynb) shows, but that helps every classifier alike.

# %% tags=["experiment"]
results = study.results("scores", experiment)


# %% [markdown]
# People differ far more than methods do. So the right panel is **paired**: it takes each person's own difference before it averages, and its bars are 95% intervals.

# %%
LABELS = {
    "src": "SRC",
    "lda": "LDA",
    "scaled_lda": "LDA at length 1",
    "shrinkage_lda": "with shrinkage too",
    "log_power_lda": "LDA on log band power",
}


def draw_comparison(table, by, xlabel, style="o-"):
    """Each method's accuracy along a column, and SRC's lead over the others."""
    groups = table.groupby("source", sort=False)
    fig, grid = plt.subplots(len(groups), 2, sharex="row", squeeze=False)
    for (means, gaps), (_, group) in zip(grid, groups, strict=True):
        for method, own in group.groupby("method", sort=False):
            colour = f"C{list(LABELS).index(method)}"
            mean = summarise(own, by).sort_values(by)
            means.plot(mean[by], mean.accuracy, style, c=colour, label=LABELS[method])
            if method != "src":
                lead = leads(rows(group, method="src"), own, by)
                bars = [lead.lead - lead.low, lead.high - lead.lead]
                gaps.errorbar(
                    lead.index, lead.lead, bars, fmt=style, c=colour, capsize=3
                )
        course.mark_chance(means, group.chance.mean())
        gaps.axhline(0, color="black", lw=1)
        means.set(xlabel=xlabel, ylabel="accuracy (%)")
        gaps.set(xlabel=xlabel, ylabel="SRC's lead (points)")
    fig.legend(*means.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return fig


# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Does SRC beat LDA?

# %% slideshow={"slide_type": "-"}
both = rows(results, method=["src", "lda"])
fig = draw_comparison(both, "n_train", "training trials (last: all but one)")
alt = "Accuracy against training size, and SRC's paired lead over LDA."
course.show_figure(fig, both, alt, "shin_fig4_training_size")

# %% [markdown] slideshow={"slide_type": "notes"}
# The paper's recordings are private. These are PhysioNet's people, who imagine a movement or rest; their cue can be seen, which helps both classifiers alike.
# Read the right panel. It subtracts each person's own LDA accuracy before it averages, and the bars are 95% intervals. SRC leads at every size, as the paper says. Unlike the paper's,
# our lead does not grow with more trials.

# %% [markdown] tags=["finding"]
# In the published run SRC leads at every size: by 7.4 points with 40 training trials, and by 5.5 in leave-one-out. Unlike the paper's, our lead does not grow with more trials.
#
# Here is each person's accuracy, averaged over the training sizes.

# %%
course.person_table(over_sizes(results), ["src", "lda"])

# %% [markdown]
# ## 5. Other readings
#
# Here are the paper's claims, as data. Its numbers are the mean lead in all rows of its tables, and in their leave-one-out rows.

# %% tags=["scorecard"]
paper = course.printed_table("shin_accuracy").eval("lead = src - lda")
beats = Claim("SRC beats LDA", "src", "lda", paper.lead.mean(), "both tables")
left_out = Claim(
    "It does so in leave-one-out",
    "src, all but one",
    "lda, all but one",
    paper.lead[paper.n_test == 1].mean(),
    "last rows",
)

# %% [markdown]
# The slides say "CSP, FFT, LDA", and little more. To run that we had to make three choices, and another reader could have made others. Each combination is a **reading** of the paper. We run all twelve,
# with 80 training trials alone, and one repeat instead of five.
#
# | choice | ours | others |
# | --- | --- | --- |
# | LDA's input | the features as they are | at length 1; their logarithms |
# | the features | power | amplitude |
# | pairs of CSP filters | 1 | 2 |

# %% tags=["experiment"]
from itertools import product


def all_readings(epochs, src=library_src, **settings):
    src, prepare, tables = course.remembered(src), course.remembered(channel_spectra), []
    fewer = {"sizes": [80], "n_repeats": 1, "controls": False, "prepare": prepare}
    exponents = {"power": 2, "amplitude": 1}
    for lda_input, kind, pairs in product(INPUTS, exponents, [1, 2]):
        reading = {"lda_input": lda_input, "exponent": exponents[kind], "n_pairs": pairs}
        table = experiment(epochs, src, **fewer | settings | reading)
        tables.append(
            table.assign(**{"LDA's input": lda_input}, features=kind, pairs=pairs)
        )
    return pd.concat(tables)


ours = {"LDA's input": "as they are", "features": "power", "pairs": 1}
readings = study.readings(study.results("readings", all_readings), ours)

# %% [markdown]
# **Guess first:** which of the three choices moves SRC's lead most? Then use the menus. `readings.effects(beats)` gives the numbers.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Guess first: which choice moves the result?

# %% slideshow={"slide_type": "-"}
readings.explore(beats, "shin_readings")

# %% [markdown] slideshow={"slide_type": "notes"}
# The slides leave three choices open. Each column is one reading, and the squares say which choices it makes. All three matter, and about equally. Plain powers have rare, huge values, which throw LDA off, and a second pair doubles what it must estimate. Only four of the twelve
# intervals lie above zero. These runs have one training size and one repeat, so the circled reading is not the scorecard's number.

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answer</summary>
#
# All three matter, by about 3 points each. In the published run the lead goes from -1.4 to +7.1, and only 4 of the 12 intervals lie above zero.
#
# They have one cause: SRC leads where LDA is in trouble. Powers have rare, huge values, which sway LDA's means and covariance. Scaling, a square root or a logarithm tames those.
# A second pair of filters doubles the features whose covariance LDA must estimate.
#
# Our own reading gives +2.9 here, less than on the scorecard. The lead is smallest at 80 training trials, and one repeat is noisy: five give +4.6.
# </details>

# %% [markdown]
# ## 6. Scorecard
#
# A claim **holds** if our whole 95% interval is on its side. [Verdicts](../docs/verdicts.md) has the rule. The verdict follows the paper's text, so LDA gets the plain powers.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Scorecard

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
last = results.query("n_train == n_trials - 1")
renamed = last.assign(method=last.method + ", all but one")
study.scorecard([beats, left_out], pd.concat([results, renamed]), readings)

# %% [markdown] slideshow={"slide_type": "notes"}
# A claim holds if our whole 95% interval is on its side.
# Against the rival that the slides describe, the paper's result appears, in other people and another task. But a lead belongs to a rival. Keep two questions apart: does the result appear,
# and is it the method's doing? The appendix answers the second: with SRC's scaling LDA nearly catches up, and with shrinkage too it wins.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Summary
#
# - SRC: a new trial is the cheapest sum of training trials.
# - That sum is sparse only if trials far outnumber features.
# - Give the rival every step that you take.

# %% [markdown] tags=["spoken"]
# ## Summary
#
# - SRC writes a new trial as the cheapest sum of training trials, and asks which class's part comes nearest.
# - The ℓ₁ norm makes that sum sparse only if there are many more trials than features.
# - A lead belongs to a rival. Give it every step that your own method takes, such as scaling.

# %% [markdown] slideshow={"slide_type": "notes"}
# Next time the signal is no rhythm, but a wave at a known moment.

# %% [markdown]
# | symbol | meaning |
# | --- | --- |
# | $y$ | the new trial's features, at length 1 |
# | $A$ | the dictionary: each column is an atom, a training trial at length 1 |
# | $x$; $\delta_i(x)$ | the code; the same with zeros for the atoms of all classes but $i$ |
# | $r_i$ | the residual: how far class $i$'s part of the sum is from $y$ |
# | 80 [66, 89] | an estimate and its 95% interval |
#
# ## Go further
#
# Any scikit-learn classifier can meet the same splits, with 50 training trials. Here it is a support vector machine. This scores the example; with `mode = "full"` it scores everyone at hand. A bar wholly to the right of zero is a win.

# %% tags=["own-method"]
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.svm import SVC

powers = FFTFeatures(study.example.info["sfreq"], study.band)
features = make_pipeline(CSP(1, transform_into="signals"), powers, Normalizer())
methods = {"SRC": make_pipeline(features, SRC()), "SVM": make_pipeline(features, SVC())}
course.plot_differences(study.compare(methods))

# %% [markdown]
# ## Appendix: is it the method's doing?
#
# A class can skip this. A sceptic would ask whether SRC is good, or its rival weak. So here are the three controls, which met the same splits.

# %%
fig = draw_comparison(results, "n_train", "training trials (last: all but one)")
alt = "Accuracy against training size, and SRC's paired lead over four kinds of LDA."
course.show_figure(fig, results, alt, "shin_controls")

# %% tags=["scorecard"]
ask = {"control": True, "about": [beats, left_out]}
questions = [
    Claim("Does SRC beat LDA on features at length 1?", "src", "scaled_lda", **ask),
    Claim("Does it beat that LDA with shrinkage?", "src", "shrinkage_lda", **ask),
    Claim("Does it beat LDA on the log band power?", "src", "log_power_lda", **ask),
    Claim("Does scaling to length 1 help LDA?", "scaled_lda", "lda", control=True),
]
study.scorecard(questions, results)

# %% [markdown]
# **More features, or fewer?** The paper also names the **beta rhythm**, at 15 to 30 Hz. A wider band means more features from the same trials. So we try the opposite too, and average each spectrum into four bins.
# Like the readings, these have 80 training trials and one repeat.


# %% tags=["experiment"]
def other_bands(epochs, **settings):
    fewer = {"sizes": [80], "n_repeats": 1}
    changes = {"main band": {}, "averaged": {"n_bins": 4}}
    if epochs.info["sfreq"] >= 60:
        changes |= {"15–30 Hz": {"band": (15, 30)}, "8–30 Hz": {"band": (8, 30)}}
    return pd.concat(
        experiment(epochs, **fewer | settings | change).assign(band=name)
        for name, change in changes.items()
    )


bands = study.results("bands", other_bands)

# %%
shown = bands[bands.method != "log_power_lda"]  # it always has two features
fig = draw_comparison(shown, "n_features", "features", style="o:")
for ax, (_, group) in zip(
    fig.axes[::2], shown.groupby("source", sort=False), strict=True
):
    ticks = group.groupby("n_features").band.first()
    ax.set_xticks(ticks.index, [f"{count}\n{name}" for count, name in ticks.items()])
alt = "Accuracy against the number of features, and SRC's paired leads."
course.show_figure(fig, shown, alt, "shin_fig5_bands")

# %% [markdown] tags=["finding"]
# In the published run SRC and plain LDA both do best with the *fewest* features. With mu and beta together, plain LDA overfits badly and SRC leads it by 7.1 points, but shrinkage LDA leads SRC by 7.5.

# %% [markdown] tags=["deviations"]
# ### Deviations from the paper
#
# - **Data.** The paper's four recordings of left against right hand are private. We use PhysioNet's imagery against rest, with
#   90 trials a person and a visible cue. A full run adds IIa and IVa if their original files are at hand. We had the slides' text, but not their figures.
# - **Training sizes.** The paper's have 40 to 199 trials, and ours 40 to 89. Its lead is smaller in its rows of up to 80 trials: 1.3 points.
#   That the lead grows with the training set is said of its subject D alone, so we don't count that as a claim.
# - **The rival.** The slides mention no scaling, so LDA gets the plain powers. We settled on that after seeing the results both ways. SRC's atoms have length 1, as in the classifier that the slides cite.
# - **Features.** The slides give no window, number of CSP filters or bin width. We use 0.5–2.5 s, one pair of
#   filters and the power in every Fourier bin. CSP sees only the band.
# - **Band.** One slide ends the mu band at 15 Hz, others at 12 and 14 Hz. We use 8–15 Hz. The slides do not say which
#   band gave their tables.
# - **Noise tolerance.** With fewer atoms than features the paper's equality has no solution. We then allow an
#   error of 0.05 beyond the unreachable part of the trial. In the published run that happens only with 8–30 Hz.
# - **Training sets.** The slides don't say how theirs were drawn. Ours are random, with the classes in proportion.
# - **Additions.** The controls, the averaged bins and all intervals are ours.
