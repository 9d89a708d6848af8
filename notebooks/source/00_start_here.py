# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: 'No paper: the ground that all five share'
#     picture: basics_fig4_before_and_after
# ---

# %% [markdown]
# # 00 · Start here: from raw EEG to a working classifier
#
# Imagine clenching your fist, without moving. A rhythm in the part of your brain that drives the hand goes quiet, and
# electrodes on your scalp can just about notice. A brain-computer interface (BCI) turns that into a command.
#
# Here you build one in plain NumPy. You need linear algebra up to eigenvectors, and nothing about EEG.
#
# **What we find.** Two weighted sums of the electrodes are enough to read a clear subject's imagined movement. One slip in
# the testing makes pure noise look better still.
#
# | You will learn to | minutes |
# | --- | --- |
# | find the mu rhythm, and see it fade during imagery | 10 |
# | see a spatial filter as a direction, and find the best one: CSP | 15 |
# | tell a filter from a pattern | 5 |
# | test a classifier without fooling yourself | 10 |
#
# Choose **Run → Run All Cells** if you are in JupyterLab, then read from the top. The next cell holds the settings, and the
# defaults are fine. The folded cell after it makes `study`, which finds the data and draws the figures.

# %% tags=["parameters"]
dataset = "auto"  # or "physionet", "iva", "iia", "simulated"
subjects = None  # or a list, of which this notebook takes the first
mode = "quick"  # "full" makes no difference to this notebook
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 35)
window = None  # (start, end) in seconds from the cue; None is (0.5, 3.5)
n_jobs = -1
task = None  # PhysioNet's; None is "left-right". Or "imagery-rest", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np
from scipy.linalg import eigh
from sklearn.model_selection import StratifiedKFold

from sparsebci.course.basics import Study, checks

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. What the electrodes see
#
# A **channel** is the voltage at one electrode. A **trial** is the few seconds around one **cue**, the signal that tells
# the person which movement to imagine; the movement is the trial's **class**. So the data are an array of trials ×
# channels × samples, with a label `y` for each trial.
#
# An electrode's name gives its place. The letters run from front to back (F frontal, C central, P parietal, O
# occipital); odd numbers are on the left, even numbers on the right, and z is the midline. **C3**, **Cz** and **C4** lie over
# the areas that move the right hand, the feet and the left hand.
#
# Raw EEG holds slow drift and blinks, and often a fast hum from the mains. The rhythms that we want lie between 8 and 35 Hz, so we remove the rest
# with a Fourier transform.

# %%
raw, y, times, rate = study.raw_trials()  # in microvolts, seconds and hertz

low, high = study.band
hertz = np.fft.rfftfreq(len(times), 1 / rate)
filtered = np.fft.irfft(np.fft.rfft(raw) * (low <= hertz) * (hertz <= high), len(times))
study.plot_trial(raw[0], filtered[0])

# %% [markdown]
# Neighbouring channels look alike. The skull smears each source in the brain over the whole scalp, so every electrode hears
# nearly the same mixture. Undoing that mixing is what this course is about.
#
# ## 2. The mu rhythm, and how it fades
#
# A resting motor area hums at 8 to 13 Hz, the **mu rhythm**, with a weaker **beta rhythm** at 15 to 30 Hz. To hear one area
# better, we subtract what all channels share. Look for a bump near 10 Hz, and for a gap between the classes.

# %%
start, end = study.window
during = (start <= times) & (times <= end)
local = (raw - raw.mean(axis=1, keepdims=True))[:, :, during]
local -= local.mean(axis=2, keepdims=True)

taper = np.hanning(during.sum())  # fades each trial in and out, for a cleaner spectrum
power = 2 * np.abs(np.fft.rfft(local * taper)) ** 2 / (rate * taper @ taper)
spectra = [power[y == code].mean(axis=0) for code in (0, 1)]
study.plot_spectra(np.fft.rfftfreq(len(taper), 1 / rate), spectra)

# %% [markdown]
# Where one class's curve lies under the other's, that class has weakened the rhythm. When an area gets to work its neurons fall out of step, and the hum weakens. This is **event-related
# desynchronisation (ERD)**. To see it, square the band-passed signal, average over trials, and compare with the
# second before the cue.

# %%
squared = (filtered - filtered.mean(axis=1, keepdims=True)) ** 2
half_second = np.ones(round(rate / 2))
smooth = np.apply_along_axis(np.convolve, 2, squared, half_second, "same")
before = smooth[:, :, (times > -1) & (times < 0)].mean(axis=(0, 2))[:, None]
study.plot_change([100 * (smooth[y == k].mean(axis=0) / before - 1) for k in (0, 1)])

# %% [markdown]
# For a hand, look for the dip on the opposite side of the head: at C3 for the right, at C4 for the left.
#
# The power of a band-passed signal is its **variance**. So the classes differ in variance, not in mean. These
# curves are averages, though: one trial at one electrode is far noisier.
#
# **Exercise 1.** A rhythm's amplitude falls from 10 µV to 5 µV. What is its change in power, in percent?

# %% tags=["exercise"]
erd = ...

# %% tags=["check"]
checks.erd(erd)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# erd = 100 * (5**2 - 10**2) / 10**2
# ```
#
# Half the amplitude is a quarter of the power: a change of −75%.
# </details>

# %% [markdown]
# ## 3. A spatial filter is a direction
#
# A **spatial filter** is a vector $w$ of weights, one for each channel. It turns a trial $X$ (channels × samples) into the
# single signal $w^\top X$. With two channels we can draw this: each sample is a point, each class is a cloud, and a filter
# is a line onto which the points are projected. An ellipse outlines each class's **covariance matrix** $C = X X^\top / T$,
# where $T$ counts the samples.

# %%
X = filtered[:, :, during]
X -= X.mean(axis=2, keepdims=True)
covariances = X @ X.transpose(0, 2, 1) / X.shape[2]
study.turn_a_filter(X)


# %% [markdown]
# **Move the slider.**
#
# 1. At 0° and 90° the filter is one electrode alone. How far from the useless 50% does that get?
# 2. Near 45° the filter adds the channels and its output is loudest. Is it any good?
# 3. At the best angle, do the two weights have the same sign? What does the filter cancel?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Only part of the way. One electrode hears the rhythm, and much else that is the same in both classes.
# 2. No. Adding the channels adds up what they share, which is mostly background. Loud is not the same as useful.
# 3. The signs differ. The filter subtracts what both electrodes hear, and is left with what sets them apart.
# </details>

# %% [markdown]
# **Exercise 2.** Write the variance of $w^\top X$ using only $w$ and $C$.


# %% tags=["exercise"]
def filtered_variance(w, C):
    return ...


# %% tags=["check"]
checks.filtered_variance(filtered_variance)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def filtered_variance(w, C):
#     return w @ C @ w
# ```
#
# $(w^\top X)(w^\top X)^\top / T = w^\top C w$. Once we have the covariances, we never need the samples again.
# </details>

# %% [markdown]
# ## 4. Common spatial patterns
#
# With dozens of channels we can't try every angle, and we don't have to. Let $C_1$ and $C_2$ be the mean covariances of the
# two classes. The curve that you just explored is class 1's share of the variance,
#
# $$\lambda(w) = \frac{w^\top C_1 w}{w^\top (C_1 + C_2)\, w}.$$
#
# Its gradient vanishes where $C_1 w = \lambda\,(C_1 + C_2)\, w$, a generalised eigenvalue problem. The eigenvector with the
# largest $\lambda$ is loud in class 1 and quiet in class 2; the one with the smallest is the opposite. That is all of
# **common spatial patterns (CSP)**.


# %%
def csp(covariances, y):
    C1, C2 = covariances[y == 0].mean(axis=0), covariances[y == 1].mean(axis=0)
    ridge = 1e-9 * np.trace(C1 + C2) * np.eye(len(C1))  # for dependent channels
    shares, vectors = eigh(C1 + ridge, C1 + C2 + 2 * ridge)
    return vectors[:, [-1, 0]].T  # loud in class 1; loud in class 2


W = csp(covariances, y)
study.plot_clouds(X, W @ X)

# %% [markdown]
# After CSP one ellipse lies flat and the other stands upright. The variance along each axis now tells the class.
#
# ## 5. Filters are not patterns
#
# It is tempting to read a filter's weights as a map of the brain. Don't: a filter also gives large weights to channels
# that hold only noise, in order to subtract that noise. Where the signal *shows* on the scalp is the **pattern**, the
# covariance of each channel with the filter's output. The maps look down on the head, nose up.
#
# A pattern with one smooth spot over a motor area is a rhythm. One at the rim of the cap is more likely a muscle or a loose
# electrode: CSP takes whatever differs between the classes in its training trials.

# %%
samples = np.hstack(X)  # all trials, end to end
patterns = [np.cov(w @ samples, samples)[0, 1:] for w in W]
study.plot_maps(W, patterns)


# %% [markdown]
# Each filter's map is patchy, and its pattern smooth. Only the pattern says where the source is.
#
# **Exercise 3.** Compute the pattern from $w$ and the covariance $C$ alone, scaled so that it gives each channel's microvolts
# per unit of the filter's output.


# %% tags=["exercise"]
def pattern_of(w, C):
    return ...


# %% tags=["check"]
checks.pattern(pattern_of)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def pattern_of(w, C):
#     return C @ w / (w @ C @ w)
# ```
#
# This is the slope of a regression of each channel on the output. The library stores it as `patterns_`.
# </details>

# %% [markdown]
# ## 6. A classifier, tested honestly
#
# Each trial becomes two numbers, the logarithms of its two filtered variances. **Linear discriminant analysis (LDA)** draws a
# straight line between the classes' means, tilted to allow for their spread.
#
# To test it we use **cross-validation**: split the trials into five **folds**, learn from four, test on the fifth, and rotate.


# %%
def lda(features, y):
    means = np.array([features[y == code].mean(axis=0) for code in (0, 1)])
    direction = np.linalg.solve(np.cov((features - means[y]).T), means[1] - means[0])
    return lambda new: (new - means.mean(axis=0)) @ direction > 0


def cross_validate(covariances, y, leak=False):
    held_out, predicted = np.empty((len(y), 2)), np.empty_like(y)
    for train, test in StratifiedKFold(5).split(covariances, y):
        W = csp(covariances, y) if leak else csp(covariances[train], y[train])
        features = np.log(((W @ covariances) * W).sum(axis=2))
        held_out[test] = features[test]
        predicted[test] = lda(features[train], y[train])(features[test])
    return held_out, predicted == y


features, right = cross_validate(covariances, y)
study.plot_features(features, right)

# %% [markdown]
# Each dot is a trial that its filters never saw; the less the two colours mix, the higher the accuracy.
# Mind the width of that interval: a few dozen trials don't pin an accuracy down.
#
# ### Leakage
#
# Why refit CSP in every fold? Because CSP looks at the labels. Fit it once on all trials, and the test trials have
# **leaked** into the filters. Here is that mistake on random numbers, where there is nothing to find.

# %%
generator = np.random.default_rng(seed)
random_y = generator.permutation(np.arange(40) % 2)
outcomes = {}
for n_channels in (2, 4, 8, 16, 32, 64, 118):
    noise = generator.normal(size=(40, n_channels, 100))
    C = noise @ noise.transpose(0, 2, 1)
    _, leaky = cross_validate(C, random_y, leak=True)
    _, honest = cross_validate(C, random_y)
    outcomes[n_channels] = leaky, honest
study.explore_leak(outcomes)

# %% [markdown]
# **Move the slider.**
#
# 1. How many channels does the leak need to make noise look like a perfect BCI?
# 2. The honest bar is not exactly 50%. Does its interval cover chance?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. A few dozen. With as many weights as trials, CSP can fit any labels at all.
# 2. Nearly always. A 95% interval misses once in 20 tries, and this slider makes seven.
# </details>

# %% [markdown]
# The same freedom makes honest CSP **overfit**: with many channels and few trials, it learns noise. And every
# electrode takes time and gel to put on. Both are reasons to want filters that use few channels, which we call **sparse**.
#
# ## Summary
#
# - Imagined movement weakens a rhythm, so the classes differ in variance.
# - A spatial filter is a weighted sum of electrodes, and CSP finds the one whose variance differs most.
# - Read patterns, not filters, as maps of the brain.
# - Fit everything inside the training folds, and give an accuracy with its interval and with chance.
#
# ## The five papers
#
# | notebook | question | idea |
# | --- | --- | --- |
# | [01 Yong 2008](01_yong_sparse_csp.ipynb) | Can one filter use few electrodes? | Add an $\ell_1$ penalty to CSP. |
# | [02 Arvaneh 2011](02_arvaneh_channel_selection.ipynb) | Which electrodes, and how many? | Penalise both filters by $\ell_1/\ell_2$, and cross-validate the penalty. |
# | [03 Zhou 2017](03_zhou_sdp_csp.ipynb) | What is the sparsest filter that is nearly as good? | Bound the variance ratio, and relax to a convex problem. |
# | [04 Shin 2011](04_shin_sparse_representation.ipynb) | Can training trials be the classifier? | Write a new trial as a sum of few old ones. |
# | [05 Spüler 2017](05_spueler_regression_filters.ipynb) | What if the signal is a waveform, not a rhythm? | Regress single trials on their average. |
#
# [06 Which electrodes](06_which_electrodes.ipynb) then sets every selector side by side, and takes your own recording.
#
# ### Notation
#
# | symbol | meaning |
# | --- | --- |
# | $X$ | one band-passed trial, channels × samples; in code, `X` stacks all trials |
# | $C_1$, $C_2$ | the classes' mean covariances; Yong writes $\Sigma_1$, $\Sigma_2$ |
# | $w$ | a spatial filter |
# | $W$ | filters as rows; but in Zhou, the matrix that stands in for $w w^\top$ |
# | $\lVert w\rVert_1$, $\lVert w\rVert_2$ | the sum of absolute weights ($\ell_1$), and the Euclidean length ($\ell_2$) |
# | $\rho$ in Yong, $r$ in Arvaneh | the weight of the penalty: **larger** is sparser |
# | $\rho$, $\tau$ in Zhou | the share to keep of CSP's variance ratio $\tau$: **smaller** $\rho$ is sparser |
# | $A$, $x$, $y$ in Shin | the dictionary of training trials, a sparse code, and a new trial's features |
# | $Y$ in Spüler | the class averages, repeated once for each trial |
# | 80 [66, 89] | an estimate and its 95% interval |
