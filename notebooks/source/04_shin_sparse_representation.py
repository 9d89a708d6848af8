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

# %% [markdown] slideshow={"slide_type": "slide"}
# # 04 · Shin: a trial as a sum of other trials
#
# Most classifiers boil the training trials down to a boundary, and then forget them. Shin and colleagues keep them all, rebuild each new trial from as few of them as
# possible, and ask which class did most of the work. On four people, this **sparse-representation classifier (SRC)** beat the field's standard, LDA, by up to 13 points.

# %% [markdown] slideshow={"slide_type": "notes"}
# The same ℓ₁ norm as before, but now it counts training trials, and not electrodes.

# %% [markdown]
# *Y. Shin, S. Lee, M. Ahn, S. C. Jun and H.-N. Lee, [Motor imagery based BCI classification via sparse representation of EEG
# signals](https://scholar.google.com/scholar?q=%22Motor+imagery+based+BCI+classification+via+sparse+representation+of+EEG+signals%22), conference slides, 13 May 2011.*
# The figure numbers are ours. [Start here](00_start_here.ipynb) explains CSP and LDA.
#
# | You will | minutes |
# | --- | --- |
# | see why the ℓ₁ norm picks a trial's neighbours | 10 |
# | build the classifier, in five steps | 25 |
# | read its codes, and put it through the paper's experiment | 15 |
# | judge whether SRC is good, or its rival weak | 10 |
#
# What is marked **Published run** is our result for 24 real people, and comes with the package. Everything else is computed for one person.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Each step is a function with a check under it; the library's stands in until yours passes, so if one takes you over five minutes, move on.

# %% tags=["parameters"]
dataset = "auto"  # or "physionet", "iva", "iia", "simulated"
subjects = None  # or a list; None takes one person, and in full mode all at hand
mode = "quick"  # or "full", as for the published results; the next cell names the run
seed = 0
interactive = True  # False shows still pictures instead of sliders
files = None  # your own recording: ["run1.edf", "run2.edf"]
events = None  # and its classes: {"T1": "left", "T2": "right"}
band = None  # (low, high) in Hz; None is (8, 15)
window = None  # (start, end) in seconds from the cue; None is (0.5, 2.5)
n_jobs = -1
task = None  # PhysioNet's; None is "imagery-rest". Or "left-right", "fists-feet"

# %% tags=["setup"] jupyter={"source_hidden": true}
import numpy as np

from sparsebci import CSP, SRC, FFTFeatures, course
from sparsebci.course.shin import Study, figures, steps, tables

settings = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*settings, n_jobs, task, recompute=False)

# %%
study.headline()

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% slideshow={"slide_type": "slide"}
study.toy()

# %% [markdown] slideshow={"slide_type": "notes"}
# Two: the trial's neighbours. Go from 38° to 59°, and watch the residuals cross.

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

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 2. Build it
#
# Real trials need more than two numbers. The classes should differ in particular places, and at particular frequencies: the mu rhythm, in the shaded band.

# %% slideshow={"slide_type": "-"}
example = study.worked  # one person, for the pictures
example.plot_rhythm()

# %% [markdown] slideshow={"slide_type": "notes"}
# The map shows where the classes' power differs. The spectra are those of its two extremes.

# %% [markdown]
# A **spectrum** is a signal's power at each frequency. The map shows where the classes differ in the band, and the spectra are from the two electrodes at which each class leads most.
#
# For the place we use CSP, which gives two signals a trial: one loud in class 1, and one in class 2. We hold one trial out, and learn CSP from the others. It is this person's
# clearest trial; a failure comes later.

# %%
X, labels = example.trials.data, example.trials.labels  # trials × channels × samples
held_out = example.best_and_worst[0]
train = np.delete(np.arange(len(X)), held_out)

csp = CSP(n_pairs=1, transform_into="signals").fit(X[train], labels[train])
signals, bins = csp.transform(X), example.bins(len(train))
print(f"Signals of shape {signals.shape}. The band is the Fourier bins {bins}.")

# %% [markdown] slideshow={"slide_type": "slide"}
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
# A trial of two seconds has a bin every half hertz, so 8 to 15 Hz gives 15 bins, and two signals 30 features.

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
# The atoms are the *columns* of the **dictionary** $A$, and in this lesson $y$ is the held-out trial's features, not a class.

# %% slideshow={"slide_type": "-"}
atoms = unit_length(band_powers(signals, bins))
A, classes, y = atoms[train].T, labels[train], atoms[held_out]
example.plot_dictionary(csp, held_out)

# %% [markdown] slideshow={"slide_type": "notes"}
# Look for two bright blocks on the diagonal: each class has its power in its own CSP signal.

# %% [markdown]
# The picture sorts the atoms by class. Bright blocks on the diagonal mean that each class has its power in its own signal, so that the classes' atoms point different ways.

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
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
# A linear programme has one valley, so no starting point is needed.

# %% [markdown] slideshow={"slide_type": "slide"}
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
x, names = sparse_code(A, y), example.trials.class_names
print(f"Trial {held_out} is “{names[labels[held_out]]}”.")
print(
    f"Its code uses {np.sum(np.abs(x) > 1e-9)} of {len(x)} atoms, for {len(y)} features."
)
for name, residual in zip(names, residuals(A, classes, x, y), strict=True):
    print(f"“{name}” leaves a residual of {residual:.2f}")

# %% [markdown] slideshow={"slide_type": "slide"}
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

# %% [markdown] slideshow={"slide_type": "slide"}
# **What do the codes look like?** Each trial is held out in turn. Here are the best case and the worst: the code, each class's part of the sum, and the residuals.

# %% slideshow={"slide_type": "-"}
example.plot_codes()

# %% [markdown] slideshow={"slide_type": "notes"}
# The top row is the method at work. In the bottom row the trial's features resemble the other class's, and no solver can mend that.

# %% [markdown]
# The top row is your trial. The bottom row shows how SRC goes wrong. If a trial's power lies in the other class's signal, as when the person's mind wandered, then that class's atoms really are its
# neighbours. No solver can mend features that point the wrong way.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### Any trial's code
# **With 30 features, how many atoms will an exact code use?**

# %% [markdown] slideshow={"slide_type": "notes"}
# In the toy, two features took two atoms.

# %% slideshow={"slide_type": "slide"}
example.explore()

# %% [markdown] slideshow={"slide_type": "notes"}
# As many atoms as features. The code is sparse only if the dictionary is much wider than it is tall.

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
# **Does it classify?** The paper's rival is LDA on the same features. *The same* takes care: LDA must get them at length 1 too, or we would be testing the scaling.
#
# We add a second rival. LDA must estimate a covariance of all the features, which goes badly unless trials far outnumber them. **Shrinkage LDA** pulls that estimate towards its diagonal.
# If SRC wins only because plain LDA overfits, shrinkage will close the gap. Each split has about 50 training trials.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The paper's experiment, with your classifier

# %% slideshow={"slide_type": "-"} tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA

X, labels = study.trials.data, study.trials.labels
rivals = {"LDA": LDA(), "shrinkage LDA": LDA("lsqr", shrinkage="auto")}

right = {"SRC": [], "LDA": [], "shrinkage LDA": []}
for train, test in study.splits():
    signals = csp.fit(X[train], labels[train]).transform(X)
    F = unit_length(band_powers(signals, study.bins(len(train))))
    right["SRC"].extend(src(F[train], labels[train], F[test]) == labels[test])
    for name, rival in rivals.items():
        predicted = rival.fit(F[train], labels[train]).predict(F[test])
        right[name].extend(predicted == labels[test])
course.show_accuracies(right, labels, study.source)

# %% [markdown] slideshow={"slide_type": "notes"}
# Shrinkage steadies LDA's covariance. If SRC wins only because plain LDA overfits, shrinkage will close the gap.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 4. Is SRC better than LDA?
#
# First the paper's own two tables, as curves.

# %% slideshow={"slide_type": "-"}
figures.papers_tables()

# %% [markdown] slideshow={"slide_type": "notes"}
# The large leads are those of A and B, who have the most trials. D's lead is negative at first.

# %% [markdown]
# SRC leads most for the paper's people A and B, who have the most trials. C's lead is small, and D's is negative until the last two sizes.
#
# Now our 24 people of PhysioNet, who imagine a movement or rest. Their cue can be seen, as [lesson 01](01_yong_sparse_csp.ipynb) shows, but that helps every classifier alike. *All but one* trains on
# every trial except the tested one, which is called **leave-one-out**.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ### The same for 24 people

# %% slideshow={"slide_type": "-"}
scores = study.results("scores")
figures.training_sizes(scores)

# %% [markdown] slideshow={"slide_type": "notes"}
# Read the right panel. The lead over LDA fades with more trials, and that over shrinkage LDA is negative.

# %% [markdown]
# The right panel is **paired**: it takes each person's own difference before it averages. In the published run SRC leads LDA slightly with the fewest trials, where LDA has most trouble. With more trials the
# lead fades, which is the opposite of the paper's. Shrinkage LDA is ahead at every size.

# %%
tables.by_subject(scores)

# %% [markdown]
# The paper also names the **beta rhythm**, at 15 to 30 Hz. A wider band means more features from the same trials. So we try the opposite too, and average each spectrum into four bins.

# %%
figures.bands(scores)

# %% [markdown]
# In the published run SRC and LDA both do best with the *fewest* features. With mu and beta together, plain LDA overfits badly and SRC does lead it, but shrinkage LDA leads both.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## 5. Does it hold?

# %% slideshow={"slide_type": "-"}
study.findings()

# %% [markdown] slideshow={"slide_type": "notes"}
# A lead belongs to a rival. Keep two questions apart: does the result appear, and is it the method's doing?

# %% [markdown]
# [Verdicts](../docs/verdicts.md) has every claim, and the rule.

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Summary
#
# - SRC writes a new trial as the cheapest sum of training trials, and asks which class's part comes nearest.
# - The ℓ₁ norm makes that sum sparse only if there are many more trials than features.
# - Give a rival the same features, and try its best simple form.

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
# Any scikit-learn classifier can meet the same features and splits, for every person at hand. Here it is a support vector machine. A bar wholly to the right of zero is a win.

# %% tags=["own-method"]
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer
from sklearn.svm import SVC

features = make_pipeline(csp, FFTFeatures(study.trials.sfreq, study.band), Normalizer())
methods = {"SRC": make_pipeline(features, SRC()), "mine": make_pipeline(features, SVC())}
course.plot_differences(study.compare(methods))

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** The paper's four recordings of left against right hand are private. We use PhysioNet's imagery against rest, with
#   90 trials a person and a visible cue. A full run adds IIa and IVa if their original files are at hand.
# - **The paper's figures** are the means of its whole tables, and of their leave-one-out rows. Its training sets have 40 to 199 trials, and
#   ours 40 to 89. The paper's lead is smaller in its rows of up to 80 trials, 1.3 points, so we can't rule out a larger one on longer recordings.
# - **Features.** The slides give no window, number of CSP filters or bin width. We use 0.5–2.5 s, one pair of
#   filters and the power in every Fourier bin, and scale each trial's features to length 1, for every classifier. CSP sees only the band.
# - **Band.** One slide ends the mu band at 15 Hz, others at 12 and 14 Hz. We use 8–15 Hz. The slides do not say which
#   band gave their tables.
# - **Noise tolerance.** With fewer atoms than features the paper's equality has no solution. We then allow an
#   error of 0.05 beyond the unreachable part of the trial.
# - **Training sets.** The slides don't say how theirs were drawn. Ours are random, with the classes in proportion, and every trial is
#   tested once in each of five rounds (one in a quick run, which takes 100 trials at most).
# - **Additions.** Shrinkage LDA, the averaged sub-bands and all intervals are ours.
