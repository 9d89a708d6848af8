# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: Shin, Lee, Ahn, Jun and Lee 2011
#     picture: shin_fig2_dictionary
# ---

# %% [markdown]
# # 04 · Shin: a trial as a sum of other trials
#
# Most classifiers boil the training trials down to a boundary and then forget them. Shin and colleagues keep
# them all, rebuild each new trial from as few of them as possible, and ask which class did most of the work. On
# four people, this *sparse-representation classifier* (SRC) beat linear discriminant analysis (LDA), the
# field's standard, by up to 13 points.
#
# **What we find.** On 24 people, with the same features for both, SRC beats LDA by about a point on small training sets, as it does in
# the paper. In leave-one-out, which trains on all trials but one, the lead is gone.
# A plain rival that the paper did not try, LDA with shrinkage, beats both. The paper's largest leads come from longer recordings
# than ours, so those stay untested.
#
# *Y. Shin, S. Lee, M. Ahn, S. C. Jun and H.-N. Lee, Motor imagery based BCI classification via sparse representation of EEG
# signals, slides, 2011.* The figure numbers are ours. [Start here](00_start_here.ipynb) derives CSP, which is only used here.
#
# | You will learn | minutes |
# | --- | --- |
# | what imagining a movement does to the EEG | 5 |
# | why the ℓ₁ norm picks a trial's neighbours | 10 |
# | to write SRC as a linear programme, in a few lines | 15 |
# | to read a sparse code, and tell when it can't be trusted | 10 |
# | to run the paper's experiment, and judge whether SRC is good or its rival weak | 20 |
# | by four exercises, and with a classifier of your own | 20 |
#
# Choose **Run → Run All Cells**, then read from the top. A run computes one person. Beside that, it shows the **published run**: our
# results for 24 real people, which come with the package.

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
from scipy.optimize import linprog

from sparsebci import CSP, SRC, FFTFeatures, course
from sparsebci.course.shin import Study, checks, figures, tables

study = Study(
    dataset, subjects, mode, seed, interactive, files, events, band, window, n_jobs, task
)

# %% [markdown]
# ## 1. The signal: a rhythm that fades
#
# In each **trial** a person follows a cue, say to imagine a movement or to rest, while electrodes on the scalp (the
# **channels**) record a voltage. The computer must tell which it was: the trial's **class**.
#
# At rest, the part of the brain that moves a limb hums at about 10 Hz, the **mu rhythm**, and more faintly at
# 15–30 Hz, the **beta rhythm**. Imagining the movement quietens the hum over that part. So the classes should
# differ *at particular frequencies* and *in particular places*. Scalp maps show the head from above, nose up.

# %%
study.plot_rhythm()

# %% [markdown]
# The map shows where the classes' power differs in the shaded band, and the spectra are those of its two extremes. Look for a bump
# near 10 Hz that is lower in one class. These are averages: a single trial is far noisier.
#
# Our real recordings are PhysioNet's **imagery against rest**. We chose that task *after* left against right hand, the paper's task, had
# shown nothing there. It has a catch: a target is on the screen during imagery only, and seeing it changes the EEG too.
# [Notebook 01](01_yong_sparse_csp.ipynb) has the control. Every classifier here gets the same help, so they can still be compared.
#
# ## 2. The idea: reach a point at the lowest price
#
# Suppose that a trial is only two numbers, say the power over the left and the right of the head. Scale each
# training trial to length 1 and call it an **atom**. Below, atoms 0–2 are of class A and atoms 3–5 of class B.
#
# We want to reach a new trial ★ by walking along atoms. With six atoms in two dimensions there are endless ways,
# so we charge for the distance walked, $|x_0| + \dots + |x_5|$, which is the **ℓ₁ norm** of the step lengths
# $x$. The grey polygon is all that a budget of 1 can reach. Inflate it until it touches ★: the touch is on an
# edge, and an edge joins just *two neighbouring atoms*. The cheapest walk is **sparse**, and made of the trials
# most like the new one.

# %%
study.toy()

# %% [markdown]
# A class's **residual** is how far from ★ we end if we take only that class's steps. The smaller one wins.
#
# 1. Where does the walk use a single atom? What does it cost there, and why can it never cost less?
# 2. Move from 38° to 59°. Where does the decision flip, and what do the residuals say about confidence?
# 3. Go beyond the outermost atom. Why does a coefficient turn negative, and which class does its atom belong to?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Where ★ lies on an atom. It costs 1: ★ is 1 away, and no walk is shorter than the straight line.
# 2. Halfway between atoms 2 and 3. There the two residuals are equal, so their gap is a measure of confidence.
# 3. No sum of atoms with positive steps points there, so the walk must go *backwards* along one. It takes the atom at the far end, of
#    the other class. An atom can be used without being like the trial.
# </details>

# %% [markdown]
# ## 3. The method
#
# The toy's two numbers now become a few dozen, which are called **features**.
#
# **From a trial to an atom.** The first figure says to look in the right place and at the right frequencies. For the
# place, *common spatial patterns* (CSP) finds two weighted sums of the channels, one loud in the first class and
# quiet in the second, and one the other way round. For the frequencies, the Fourier transform gives each sum's
# power across the band. The two spectra, end to end, are the features.
#
# Whatever is learnt must not see the trial on which it is tested. So we hold out trial 0, and learn CSP and the
# dictionary from the rest. The atoms are the columns of the **dictionary** $A$, and $y$ is the held-out trial.

# %%
X, labels = study.trials.data, study.trials.labels  # trials × channels × time
train = 1 + np.argsort(labels[1:], kind="stable")  # all but trial 0, class by class
csp = CSP(n_pairs=1, transform_into="signals").fit(X[train], labels[train])

bins = np.round(study.trials.frequencies * X.shape[2] / study.trials.sfreq)
power = np.abs(np.fft.rfft(csp.transform(X))[:, :, bins.astype(int)]) ** 2
features = power.reshape(len(X), -1)
features /= np.linalg.norm(features, axis=1, keepdims=True)
A, y = features[train].T, features[0]
study.plot_dictionary(csp)

# %% [markdown]
# Bright blocks on the diagonal mean that each class has its power in its own CSP signal, so that the classes' atoms point in
# different directions. CSP was fitted to these very trials, and a new one will be less tidy. A *pattern* shows where on the head
# a signal comes from: a spot suggests a source in the brain, an even wash does not.
# For S015 the two lie at the back of the head and above the eyes. CSP takes whatever differs most: here, it seems, looking and blinking.
# Try `n_pairs=2` above: the dictionary gets twice as tall.
#
# **From atoms to a class.** A **code** $x$ says how much of each atom is used. We would like the one with the fewest non-zero entries, but finding it means trying
# subsets, which is NP-hard. The toy showed that the ℓ₁ norm gives a sparse code too. This is **basis pursuit**:
#
# $$\hat x = \arg\min_{A x = y} \lVert x \rVert_1 .$$
#
# Then each class rebuilds the trial from its own atoms, and the one with the smallest residual wins.
# $\delta_i(x)$ is $x$ with zeros for the atoms of the other classes:
#
# $$r_i = \lVert y - A\,\delta_i(\hat x) \rVert_2 .$$
#
# The absolute values go away if we write $x = u - v$ with $u, v \ge 0$. At the optimum one of each pair is zero,
# so $\lVert x \rVert_1 = \sum_j (u_j + v_j)$, and what is left is a linear programme.

# %%
n = A.shape[1]
reachable = A @ np.linalg.lstsq(A, y)[0]  # y, unless atoms are too few (section 4)
uv = linprog(c=np.ones(2 * n), A_eq=np.hstack([A, -A]), b_eq=reachable).x
x = uv[:n] - uv[n:]
print(f"The code uses {np.sum(abs(x) > 1e-9)} of {n} atoms")

names = study.trials.class_names
parts = [A @ (x * (labels[train] == i)) for i in range(len(names))]
residuals = [np.linalg.norm(y - part) for part in parts]
library = SRC(tolerance=0).fit(A.T, labels[train]).residuals([y])[0]
for name, ours, theirs in zip(names, residuals, library, strict=True):
    print(f"“{name}” leaves a residual of {ours:.3f}; SRC() finds {theirs:.3f}")

answer = np.argmin(residuals)
outcome = "right" if answer == labels[0] else "misclassified"
print(f"Trial 0 is “{names[labels[0]]}” and SRC says “{names[answer]}”: {outcome}")

# %% [markdown]
# We did not pick this trial: it is simply the first. For PhysioNet's S015, our usual example, it is **misclassified**, and that is no bug.
# This rest trial has most of its power in the first CSP signal, as imagery trials do, so their atoms really are its neighbours. No solver
# can mend features that point the wrong way. What counts is how often that happens.
#
# ## 4. Reading sparse codes
#
# Ideally a trial is built from its own class's atoms alone. Noise spoils that. Here each trial is held out in
# turn, and we draw SRC's best case and its worst. Read each row from left to right: the code $\hat x$, what each
# class's atoms add up to, $A\,\delta_i(\hat x)$, and how far each of those is from $y$.

# %%
study.plot_codes()

# %% [markdown]
# In the top row the trial's own class rebuilds it nearly alone. In the bottom row, nearly always a mistake, the other class comes nearer. Large
# coefficients of opposite signs can cancel, so a residual can exceed 1, the length of the trial itself.
#
# A code can be less sparse than the word suggests. In the toy, two features took two atoms; in general an
# *exact* fit of $m$ noisy features takes $m$ atoms, the last of which only fit noise. The code is sparse only when
# the dictionary is much wider than it is tall.
#
# With *fewer* atoms than features, no combination equals $y$ at all. The slides do not cover that case. Our `SRC`
# then asks $Ax$ to come within 0.05 of the nearest point that the atoms can reach, and says so.

# %%
study.explore()

# %% [markdown]
# 1. Step through the trials. When SRC is wrong, are the residuals close, or is it confidently wrong?
# 2. Lower the number of training trials until it is just above the number of features. What happens to the ℓ₁
#    norm and to the residuals? Think of solving $Ax = y$ with a square $A$, where there is no choice left.
# 3. Add the beta band. The classifier is given more information: do its codes get cleaner?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Both happen. The gap tends to be smaller for mistakes, but an unusual trial can be confidently wrong.
# 2. Both grow, often by a lot. With barely more atoms than features there is little to choose from, so the fit needs large steps that
#    cancel, and each class's part alone is far from the trial.
# 3. Seldom. Each new feature is one more equation to meet exactly, so the code needs one more atom, mostly to fit noise.
# </details>

# %% [markdown]
# ## 5. The experiment, on one person
#
# LDA models each class as a Gaussian cloud, all with one covariance, and cuts between them with a plane. The
# paper gives both classifiers the same features. *The same* takes care: SRC scales every trial's to length 1, which removes how loud
# the trial was. LDA must get that step too, here `Normalizer`, or we would be testing the scaling.
#
# We add one control. LDA must estimate and invert an $m \times m$ covariance, which goes badly unless trials far
# outnumber features. **Shrinkage LDA** pulls that estimate towards its diagonal, by an amount computed from the
# training trials. If SRC wins only because plain LDA overfits, shrinkage will close the gap.

# %% tags=["experiment"]
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

to_features = make_pipeline(
    CSP(n_pairs=1, transform_into="signals"),
    FFTFeatures(study.trials.sfreq, study.band),
    Normalizer(),
)
methods = {
    "SRC": make_pipeline(to_features, SRC()),
    "LDA": make_pipeline(to_features, LDA()),
    "Shrinkage LDA": make_pipeline(to_features, LDA("lsqr", shrinkage="auto")),
}

# %% [markdown]
# Each pipeline learns from 50 trials, as for three of the paper's four people, and predicts others. CSP is learnt anew each time, and the
# splits move on until every trial has been tested.

# %% tags=["experiment"]
X, labels = study.trials.data, study.trials.labels

accuracy = {}
for name, model in methods.items():
    right = []
    for train, test in study.splits():
        model.fit(X[train], labels[train])
        right.extend(model.predict(X[test]) == labels[test])
    accuracy[name] = 100 * np.mean(right)
    print(f"{name:14} {course.accuracy_interval(accuracy[name], len(labels))}%")
print(f"Chance is {course.chance_level(labels):.0f}%. Data: {study.source}")

# %% [markdown]
# The brackets hold 95% intervals, and they are wide: one person seldom settles which method is better. So we run the same loop for
# everyone, and at every training size. `scores` is a DataFrame with a row for each, and the three numbers above open this person's line in
# its table. *All but one* trains on every trial but the tested one, which is called **leave-one-out**.

# %%
scores = study.results("scores")
tables.by_subject(scores)

# %% [markdown]
# ## 6. Is SRC better than LDA?
#
# First the paper's own two tables, as curves. `course.paper_table("shin_accuracy")` gives the numbers.

# %%
figures.papers_tables()

# %% [markdown]
# The large leads are those of A and B, with 80 to 199 training trials. C's lead is small, and D's is *negative* until the last two sizes:
# it is of D alone that the slides say that more trials help SRC. So a fair test must match the sizes. PhysioNet's 90 trials reach the
# paper's rows with 40 to 80, in which its mean lead is only 1.3 points.

# %%
figures.training_sizes(scores)

# %% [markdown]
# People differ far more than classifiers do, so the right panel is **paired**: it takes each person's own difference before it averages.
# In the published run SRC leads LDA slightly with the fewest trials, where LDA has most trouble with its covariance. The lead does not grow
# with more trials: it fades. SRC's lead over shrinkage LDA is *negative* at every size, so the plain rival wins.
#
# The paper also names the beta band, alone or with mu. Wider bands mean more features to estimate from the same trials.
# So we try the opposite as well, and average each spectrum into four sub-bands. A quick run leaves the wide bands to the published one.

# %%
figures.bands(scores)

# %% [markdown]
# More information is not always better. In the published run SRC and LDA both do best with the *fewest* features, where all three classifiers
# are close. With mu and beta together there are as many features as trials. Plain LDA then overfits badly and SRC does lead it, but shrinkage
# LDA leads both by far. So SRC's lead can come from a rival that is in trouble.
#
# ## 7. Exercises
#
# Replace each `...`, then run the check below it.
#
# ### Exercise 1: basis pursuit by hand
#
# The atoms are $a_0 = (1, 0)$, $a_1 = (0, 1)$ and $a_2 = (0.6, 0.8)$. What is the smallest ℓ₁ norm of a code for
# $y = (0.8, 0.6)$?

# %% tags=["exercise"]
cheapest_norm = ...

# %% tags=["check"]
checks.check_cheapest_norm(cheapest_norm)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# cheapest_norm = 0.35 + 0.75
# ```
#
# $y$ lies between $a_0$ and $a_2$, and $y = 0.35\,a_0 + 0.75\,a_2$. The walk along the two axes costs 1.4.
# </details>

# %% [markdown]
# ### Exercise 2: a class's residual
#
# Write $r_i$. The boolean array `members` is true for the atoms of class $i$.


# %% tags=["exercise"]
def class_residual(A, x, y, members):
    return ...


# %% tags=["check"]
checks.check_class_residual(class_residual)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def class_residual(A, x, y, members):
#     return np.linalg.norm(y - A[:, members] @ x[members])
# ```
#
# Since $Ax = y$, this is also the length of what the *other* classes contribute.
# </details>

# %% [markdown]
# ### Exercise 3: plan an experiment
#
# You will use three *pairs* of CSP filters, trials of 2 s, and every Fourier bin from 8 to 15 Hz, both included.
# A trial of $T$ seconds has a bin every $1/T$ Hz. How many training trials do you need at least, if $Ax = y$ is to
# have a solution for every $y$?

# %% tags=["exercise"]
fewest_trials = ...

# %% tags=["check"]
checks.check_fewest_trials(fewest_trials)


# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# fewest_trials = 6 * 15
# ```
#
# Six spectra of 15 bins are 90 equations. With exactly 90 atoms there is one solution and nothing to minimise, so
# you would want several times as many. That is why this notebook uses one pair.
# </details>

# %% [markdown]
# ### Exercise 4: the sparsest classifier
#
# Allow one atom only, and SRC becomes a nearest-neighbour rule. Return the label of the atom most like `y`. All
# vectors have length 1. Then try it on real trials: each `c` in `study.coded` has `c.dictionary`, `c.atom_classes`,
# `c.target` and the right answer, `c.truth`. Does it do worse than SRC?


# %% tags=["exercise"]
def nearest_atom(A, labels, y):
    return ...


# %% tags=["check"]
checks.check_nearest_atom(nearest_atom)

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# ```python
# def nearest_atom(A, labels, y):
#     return labels[np.argmax(y @ A)]
# ```
#
# For unit vectors $\lVert y - a \rVert^2 = 2 - 2\,y^\top a$, so the largest inner product is the nearest atom.
# </details>

# %% [markdown]
# ## 8. Verdicts
#
# Each claim is held against the rows of the paper's tables that have our training sizes. It is *reproduced* if our whole interval is on
# its side, and *not reproduced* if the interval rules out the paper's figure. [The page of verdicts](../docs/verdicts.md) has the rule.

# %%
verdicts = study.verdicts()
verdicts

# %%
course.plot_verdicts(verdicts, "shin_verdicts")

# %% [markdown]
# In the published run, the paper's small lead on small training sets is there, and its larger one in leave-one-out is not. Codes do lean
# towards the trial's own class, which is why SRC works at all. But shrinkage LDA beats it. And note how much the scaling to length 1 helps
# LDA: had we left it out, SRC would have seemed to win by several points. The slides don't say whether their LDA had it.
#
# ## 9. Add your own method
#
# Put any scikit-learn classifier in place of `SVC()`, a support vector machine. It gets the same features and the same splits with 50
# training trials, for every person at hand.

# %%
from sklearn.svm import SVC

# %% tags=["own-method"]
mine = make_pipeline(to_features, SVC())
compared = study.compare({"SRC": methods["SRC"], "mine": mine})
course.plot_differences(compared, against="SRC")

# %% [markdown]
# A bar wholly to the right of zero is a win for yours. If you try many and keep the best, some of its lead is luck.
#
# ## Summary
#
# - SRC writes a new trial as the cheapest sum of training trials, and asks which class's part comes nearest.
# - The ℓ₁ norm makes that sum sparse only if there are many more trials than features.
# - A lead belongs to a training size, and to a rival. Give the rival the same features, and try its best simple form.
# - On our recordings, shrinkage LDA is the better choice.
#
# | symbol | shape | meaning |
# | --- | --- | --- |
# | $y$ | $m$ | the new trial's $m$ features, scaled to length 1 |
# | $A$ | $m \times n$ | the dictionary: one atom, or training trial, a column |
# | $x$ | $n$ | the code: how much of each atom is used |
# | $\delta_i(x)$ | $n$ | $x$ with zeros for every atom that is not of class $i$ |
# | $r_i$ | | the residual: how far class $i$'s part of the sum is from $y$ |
# | 80 [66, 89] | | an estimate and its 95% interval |

# %% [markdown] tags=["deviations"]
# ## Deviations from the paper
#
# - **Data.** The paper's four recordings of left against right hand are private. We use PhysioNet's imagery against rest, with
#   90 trials a person and a visible cue. A full run adds IIa and IVa if their original files are at hand; they are long enough for the
#   paper's larger sizes.
# - **Features.** The slides give no window, number of CSP filters or bin width. We use 0.5–2.5 s, one pair of
#   filters and the power in every Fourier bin, and scale each trial's features to length 1, for every classifier. CSP sees only the band.
# - **Band.** One slide ends the mu band at 15 Hz, others at 12 and 14 Hz. We use 8–15 Hz. The slides do not say which
#   band gave their tables.
# - **Noise tolerance.** With fewer atoms than features the paper's equality has no solution. We then allow an
#   error of 0.05 beyond the unreachable part of the trial.
# - **Training sets.** The slides don't say how theirs were drawn. Ours are random, with the classes in proportion, and every trial is
#   tested once in each of five rounds (one in a quick run, which takes 100 trials at most).
# - **The paper's figures** are means over the rows of its tables with 40 to 80 training trials, and ours weigh the sizes in the same way. For
#   leave-one-out we take B, C and D, whose 59 to 99 training trials lie around our 89.
# - **Own class.** We take the share of a held-out trial's ℓ₁ norm on its own class, and subtract that class's share of the atoms.
# - **Additions.** Shrinkage LDA, the averaged sub-bands and all intervals are ours.
