# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
#   lesson:
#     paper: The methods at work
#     picture: replays_cursor
# ---

# %% [markdown]
# # 07 · A speller and a cursor
#
# What do a few points of accuracy, or eight electrodes, buy the person who wears the cap? Here the course's methods spell
# words and move a cursor. Both are **replays**: a classifier learns from the first part of a real recording, and then answers the
# rest as if it were arriving now. The people never saw these answers, so they could not learn from them as a real user would.
#
# You will build the two pieces that turn a classifier into a brain-computer interface (BCI). This lesson tests no paper's claim. It uses
# CSP from lesson 00, the choice of electrodes from 02, and the filters of 05, but you can follow it without their details.
#
# | You will | minutes |
# | --- | --- |
# | watch a speller, and find what a better filter is worth | 10 |
# | turn the scores of flashes into a letter, and stop as soon as it is clear | 20 |
# | watch a cursor, and find out why it is late | 10 |
# | turn a stream of EEG into decisions that never look ahead | 15 |
# | replay a pipeline of your own | 5 |

# %% [markdown] tags=["finding"]
# **What we find.** A plain linear classifier spells 47% of 24 people's letters right after one round of flashes, and 91% after five.
# A good spatial filter halves the time that Spüler's classifier needs. With a free choice from the whole cap, the cursor is right for 72% of the cues,
# on 8 electrodes as on 64, give or take five points. But part of what it reads is the sight of the cue: with 8 electrodes over the motor areas, it is right for 66%.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Without recordings, the cells that fit a classifier use simulated EEG. That has few flashes to
# learn from, so expect mistakes.
#
# As the next cell stands, the results for many people are our published ones. Name data, people, a setting or the full mode there, and all of them are computed anew, for your run alone.

# %% tags=["parameters"]
dataset = "auto"  # or "simulated"; the speller uses akimpech, the cursor physionet
subjects = None  # or a list, such as ["APM", 7]; None takes one person for each
mode = "quick"  # or "full", which replays everyone at hand anew
seed = 0
interactive = True  # False shows still pictures instead of replays
files = None  # your own speller's recording: ["run1.dat", "run2.dat"]
events = None  # and its two classes: {0: "nontarget", 1: "target"}
band = None  # (low, high) in Hz, for the cursor or your files; the cursor's is (8, 30)
window = None  # (start, end) in seconds, likewise; the cursor's is (0.5, 2.5)
n_jobs = -1
task = None  # not used: the cursor's task is always imagery against rest
marker = None  # with files, the state that marks a target: "StimulusType"
sfreq = None  # with files that don't say it, the samples a second
columns_first = False  # True if their codes 1 to 6 are the columns
settings = {}  # arguments of `experiment`, such as {"n_rounds": 5}

# %% jupyter={"source_hidden": true} tags=["setup"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import signal

from sparsebci import CSP, ChannelSelector, course
from sparsebci.course.replays import Stream, Study, checks, cursor_row, speller_row
from sparsebci.evaluation import Claim, rows, summarise

plt.style.use("sparsebci.plots.lesson")
parameters = dataset, subjects, mode, seed, interactive, files, events, band, window
own = {"marker": marker, "sfreq": sfreq, "columns_first": columns_first}
study = Study(*parameters, n_jobs, task, settings=settings, **own)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # 07 · A speller and a cursor
#
# What does a better classifier buy the person who wears the cap?

# %% [markdown] slideshow={"slide_type": "notes"}
# Everything today is a replay of a recording. The people saw none of this feedback.
# Ask now whether anyone is sensitive to flashing light. If so, or if in doubt, tick Calm before you press Play.
# In a replay, a classifier learns from the first part of a real recording, and then answers the rest as if it were arriving now. No paper is tested today.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Spelling by attention alone
#
# - Rows and columns flash: 12 flashes are a **round**.
# - Your letter's flashes draw a wave, the **P300**.
#
# **How many letters in ten are right after one round?**

# %% [markdown] slideshow={"slide_type": "notes"}
# A person who cannot move watches one of 36 letters in a grid. The six rows and six columns flash in random order. A classifier gives each flash a score, which is larger
# the more the EEG after it looks like a P300.
# Guessing gets one letter in 36. Take the vote, then move the slider on the next slide to 1: nearly half are right.

# %% [markdown]
# ## 1. A speller
#
# A person who cannot move looks at a grid of 36 letters, and attends to one. The six rows and six columns flash in random order; all
# twelve make a **round**. The two flashes that hold the letter are **targets**, and draw a small wave from the brain, the **P300**. A classifier gives
# each flash a **score**, which is larger the more the EEG after it looks like a target's.
#
# Each of these people spelt CALOR CARINO SUSHI, with 15 rounds a letter. The whole experiment is to learn from the first eight letters, and to score
# the flashes of the other eight, which `speller_row` does. *Shrinkage LDA* is a plain linear classifier, made steadier for scarce data; `Vectorizer` lays
# each trial's channels end to end for it. *No filter*, *CCA* and *Ridge* are lesson 05's spatial filters, each before Spüler's classifier.

# %% tags=["experiment"]
from mne.decoding import Vectorizer
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

from sparsebci import CCAFilter, ERPFeatures, RegressionFilter, WeightedSVM

lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")


def our_pipelines(rate, classifier):
    top = min(16, rate / 2)  # Hz
    spueler = ERPFeatures(rate, (0.5, top), 2 * top), WeightedSVM()
    return {
        "shrinkage_lda": make_pipeline(Vectorizer(), classifier),
        "none": make_pipeline(*spueler),
        "cca": make_pipeline(CCAFilter(), *spueler),
        "ridge": make_pipeline(RegressionFilter("ridge"), *spueler),
    }


def experiment(session, pipelines=our_pipelines, classifier=lda, n_rounds=3):
    """A row a pipeline: each later flash's score, and the accuracy after `n_rounds`."""
    X, y = session.X[session.early], session.is_target[session.early].astype(int)
    table = []
    for method, pipeline in pipelines(session.sfreq, classifier).items():
        model = clone(pipeline).fit(X, y)
        table.append({"method": method, **speller_row(model, session, n_rounds)})
    return pd.DataFrame(table)


# %% [markdown]
# It runs now, on one person's eight letters. `study.results` then gives the same table for everyone, and the replay plays it.

# %%
mine = experiment(study.example, **settings)
study.beside_published(mine)

# %% tags=["experiment"]
spelt = study.results("speller", experiment)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Watch it spell

# %% slideshow={"slide_type": "-"}
speller = study.speller()
speller

# %% [markdown] slideshow={"slide_type": "notes"}
# Play one letter at normal speed, then go to four times. Point out the bars: a row and a column win separately.
# Then move the slider from 1 to 15, and try CLL, for whom it works least well.
# Wrong letters mostly lie in the wanted row or column, since usually only one of the two is wrong.

# %% [markdown]
# 1. Set the slider to 1 round, then to 3 and to 5. Where do the wrong letters lie in the grid, compared with the wanted ones?
# 2. Look at the mean of all people. How many rounds does *No filter* need to get three letters in four right? And *CCA*?
# 3. **Bits** measure information: one sure choice among 36 is 5.2 bits, and an unsure one is less. Why do the bits a round fall, while the letters get better?

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answers</summary>
#
# 1. Mostly in the same row or the same column: 78 of all 101 mistakes of shrinkage LDA at one round. The row and the column are chosen
#    separately, and usually only one of them is wrong.
# 2. Six rounds against three. The filter halves the time for each letter.
# 3. A letter can never give more bits than a sure choice does, while each round takes as long as the last. One round gives the most bits a round, but
#    with half of the letters wrong, nobody could write that way. Bits also leave out the pause between letters.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## A better filter saves time


# %% slideshow={"slide_type": "-"}
def show_means(results, along, what):
    """Each method's mean accuracy with its interval, in a column for each stop."""
    means = summarise(results, "method", along)
    cells = means.apply("{0.accuracy:.0f} [{0.low:.0f}, {0.high:.0f}]".format, axis=1)
    table = means.assign(cell=cells).pivot(index="method", columns=along, values="cell")
    table = table.rename(index=course.LABELS).rename_axis(columns=None).reset_index()
    words = (
        f"Percent right [95% interval] by {what}; chance is {means.chance.mean():.0f}."
    )
    course.show_table(table, f"{results.source.iloc[0]}. {words}")


by_rounds = speller.results.rename(columns={"n_letters": "n_trials"})
show_means(rows(by_rounds, rounds=[1, 3, 5, 15]), "rounds", "rounds a letter")

# %% [markdown] slideshow={"slide_type": "notes"}
# Read across, not down: CCA at three rounds is about as good as no filter at five. With enough rounds, everything works.
# No filter, CCA and Ridge are lesson 05's spatial filters, each before Spüler's classifier. Shrinkage LDA is a plain linear classifier, with no filter.

# %% [markdown]
# ## 2. From scores to a letter
#
# | symbol | meaning |
# | --- | --- |
# | $s_k$ | the score of flash $k$ |
# | $c_k$ | its **code**: 1 to 6 for the rows from the top, 7 to 12 for the columns from the left |
# | $E_{ij}$ | the **evidence** for the letter in row $i$ and column $j$, both counted from 1 |
#
# One score says little, as the wave is far smaller than the noise. But the wave repeats, and the noise does not. So each letter collects the scores of
# all the flashes that lit it:
#
# $$E_{ij} = \sum_{k:\ c_k = i} s_k \; + \sum_{k:\ c_k = 6 + j} s_k$$
#
# **Step 1.** Return $E$ as an array of shape (6, 6). `scores` and `codes` have one value for each flash of one letter. Mind that NumPy counts from 0.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Each letter collects the scores of its flashes
#
# $$E_{ij} = \sum_{\text{flashes of row } i} s_k \; + \sum_{\text{flashes of column } j} s_k$$


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def evidence(scores, codes):
    # BEGIN SOLUTION
    grid = np.zeros((6, 6))
    for score, code in zip(scores, codes, strict=True):
        if code <= 6:
            grid[code - 1, :] += score
        else:
            grid[:, code - 7] += score
    return grid
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# One score s says little, as the wave is far smaller than the noise. So each letter adds up the scores of all the flashes that lit it: its evidence, E. Codes 1 to 6 are
# the rows, and 7 to 12 the columns.
# The wave's part of the sum grows with the number of rounds, and the noise only with its square root.

# %% tags=["check"]
evidence = checks.evidence(evidence)

# %% [markdown]
# Some letters are clear after two rounds, and others are still open after ten. **Early stopping** ends the flashing as soon as the best letter leads the
# second best by some **margin**. LDA's score is the logarithm of the odds for a target, so a lead of 3 says that the best letter is about $e^3 = 20$
# times as likely as the next, as far as the classifier can be believed.
#
# **Step 2.** After each whole round of 12 flashes, find the evidence from all the flashes so far. If the largest of its 36 values leads the second largest
# by `margin` or more, or the rounds have run out, return that letter and the number of rounds used, as in `("S", 3)`. `ALPHABET` lists the grid row by row,
# which is also how `argmax` counts.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Stop when one letter is far enough ahead

# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"


def spell(scores, codes, margin):
    # BEGIN SOLUTION
    for rounds in range(1, len(scores) // 12 + 1):
        grid = evidence(scores[: 12 * rounds], codes[: 12 * rounds])
        second, best = np.sort(grid.ravel())[-2:]
        if best - second >= margin:
            break
    return ALPHABET[grid.argmax()], rounds
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# Some letters are clear after two rounds, and others are still open after ten. So after each round we look whether the best letter leads the second by a margin, and stop
# if it does.
# LDA's scores are log odds, so a margin of 3 means about 20 to 1. Ask what margins of 0 and of infinity do.
# The first stops after one round, and the second uses them all.

# %% tags=["check"]
spell = checks.spell(spell)

# %% [markdown]
# That is a whole speller. With an endless margin, `spell` uses every round, so on the example's scores it should get as many letters right as the library does.


# %% tags=["experiment"]
def spell_all(row, margin, spell=spell):
    """For one row of the experiment's table: each letter as wanted and as spelt."""
    scores, codes, is_target = map(np.array, (row.scores, row.codes, row.is_target))
    letters = []
    for letter in np.unique(row.letters):
        own = np.equal(row.letters, letter)
        if own.sum() >= 12:  # a recording may end inside a round
            wanted, _ = spell(1.0 * is_target[own], codes[own], np.inf)  # perfect scores
            letters.append((wanted, *spell(scores[own], codes[own], margin)))
    return pd.DataFrame(letters, columns=["wanted", "letter", "rounds"])


# %%
from sparsebci.evaluation.spelling import letters_right

row = mine.iloc[0]
yours = spell_all(row, np.inf)
library = letters_right(row.scores, row.codes, row.is_target, row.letters)
course.say(
    f"{study.source('speller')}: {''.join(yours.letter)} for {''.join(yours.wanted)}, "
    f"which is {sum(yours.letter == yours.wanted)} right. "
    f"The library gets {library.n_right.iloc[-1]}; guessing gets 1 in 36."
)

# %% [markdown]
# Now try early stopping on everyone in the replay, with the scores that the first pipeline, shrinkage LDA, gave their flashes.

# %% tags=["experiment"]
first = spelt.method.iloc[0]
outcomes = []
for row in rows(spelt, method=first).itertuples():
    for margin in [1, 2, 4, 6, 8, 12]:
        letters = spell_all(row, margin)
        right = 100 * np.mean(letters.letter == letters.wanted)
        outcomes.append((margin, letters.rounds.mean(), right, len(letters), row.chance))
columns = ["margin", "rounds", "accuracy", "n_trials", "chance"]
outcomes = pd.DataFrame(outcomes, columns=columns)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Does stopping early cost letters?
#
# - Five rounds for every letter.
# - Or stop when sure: five on average.
#
# **Which gets more letters right?**

# %% [markdown] slideshow={"slide_type": "notes"}
# The second. It moves rounds from easy letters and good users to hard letters and poor users.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Rounds go where they are needed

# %% slideshow={"slide_type": "-"}
fixed = summarise(rows(by_rounds, method=first), "rounds")
early = summarise(outcomes, "margin")
early["rounds"] = outcomes.groupby("margin").rounds.mean().to_numpy()

fig, ax = plt.subplots()
ax.plot(fixed.rounds, fixed.accuracy, "k", label="the same rounds for every letter")
ax.fill_between(fixed.rounds, fixed.low, fixed.high, color="k", alpha=0.1, lw=0)
errors = [early.accuracy - early.low, early.high - early.accuracy]
label = "early stopping, with its margin"
ax.errorbar(early.rounds, early.accuracy, errors, fmt="oC4", elinewidth=1, label=label)
for stop in early.itertuples():
    ax.text(stop.rounds, stop.high + 1, stop.margin, color="C4", ha="center")
course.mark_chance(ax, 100 / 36)
ax.set(xlabel="rounds a letter, on average", xticks=fixed.rounds)
ax.set(ylabel="letters right (%), 95% interval", ylim=(-4, 108))
ax.legend(loc="center right")
alt = "Letters right against rounds, with a fixed number and with early stopping."
course.show_figure(fig, spelt, alt, "replays_early_stopping")

# %% [markdown] slideshow={"slide_type": "notes"}
# The black curve gives every letter the same rounds. Each dot is one margin, and most lie above the curve: the same time, and more letters right. Choosing a margin from this figure, and quoting its accuracy, would be testing on the training set.

# %% [markdown] tags=["finding"]
# In the published run, with a margin of 4, early stopping takes 5 rounds on average and gets 96% right. Five rounds for every letter give 91%, and it takes 15 to reach 97%. The
# rounds go where they are needed: to hard letters, and to the people for whom the speller works poorly. But we picked that margin by looking at
# these letters, so a fair score for it needs new ones.

# %% [markdown]
# ## 3. A cursor
#
# Here a person rests, or imagines opening and closing one fist, as a **cue** on the screen tells them. The cue changes about every four seconds. Imagining
# weakens the rhythms between 8 and 30 Hz, which a decoder can see: it keeps some electrodes with Arvaneh's selector, mixes them with CSP, and classifies the
# power of the mixtures with shrinkage LDA.
#
# The decoder learnt from two runs of two minutes, on the stretch from 0.5 to 2.5 s after each cue. In the third run it is told nothing of the cues. Ten times a second it
# looks at the last two seconds, and puts the cursor at its probability for imagery. The head and the signal show its first CSP filter. *Motor strip* lets
# it choose only among the 21 electrodes over the part of the brain that moves the body.

# %% tags=["experiment"]
COUNTS = [2, 3, 4, 6, 8, 12, 16, 32]  # and all that a montage has
span = {"band": study.band, "window": study.window}


def steer(
    runs,
    band_pass=Stream.filtered,
    decide=Stream.probabilities,
    selector="arvaneh",
    counts=COUNTS,
    classifier=lda,
):
    """A row for each montage and count: learn on the earlier runs, replay the last."""
    *earlier, last = (band_pass(run, span["band"]) for run in runs)
    trials = [run.trials(span["window"]) for run in earlier]
    X, y = map(np.concatenate, zip(*trials, strict=True))
    strip = course.on_motor_strip(last.info["ch_names"])
    montages = {"Motor strip": np.flatnonzero(strip), "Whole cap": range(len(strip))}
    decoder, table = make_pipeline(CSP(n_pairs=3), classifier), []
    for montage, offered in montages.items():
        stops = [count for count in counts if count < len(offered)] + [len(offered)]
        for choice in ChannelSelector(selector, available=list(offered)).path(
            X, y, stops
        ):
            kept = choice.get_support(indices=True)
            model = clone(decoder).fit(X[:, kept], y)
            row = cursor_row(model, X, last, span["window"], kept, decide)
            table.append({"method": montage, **row})
    return pd.DataFrame(table)


steered = study.results("cursor", steer)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Moving a cursor by imagining
#
# - A **cue** says: rest, or imagine moving a fist.
# - A decoder reads the last two seconds.
#
# **How many of 64 electrodes can go?**

# %% [markdown] slideshow={"slide_type": "notes"}
# Imagining weakens the rhythms between 8 and 30 Hz. The decoder keeps some electrodes with Arvaneh's selector, mixes them with CSP, and classifies with LDA. It learnt from
# two runs. In the third it knows nothing of the cues, and ten times a second puts the cursor at its probability for imagery. Take a vote on how many electrodes can go
# before it gets worse.
# On average, all but about eight, if they may lie anywhere. The replay opens on the motor strip, which does less well. Keep the slider moving on the next slide while the replay plays.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Watch it steer

# %% slideshow={"slide_type": "-"}
cursor = study.cursor()
cursor

# %% [markdown] slideshow={"slide_type": "notes"}
# S015 is one of the best of these people. Show S006 too, for whom nothing works.
# Then choose the whole cap, and show S003, with electrodes at the back, and S004, with blinks at the front.
# Say plainly that part of what the cursor reads is the sight of the cue, which is on the screen only during imagery. That would not help a user with no cue to look at. The
# motor strip makes this short cut harder, but cannot rule it out.

# %% [markdown]
# 1. We chose S015 as one of the best users. Play the run, and move the slider from 2 electrodes to 21. Then do the same for S006. What do more electrodes buy each?
# 2. Look at the mean accuracy against the time since the cue. Why is it *below* chance at first, and when is it best?
# 3. Choose *Whole cap* and 8 electrodes. S003 and S004 now score 90% and 100%. Where are their strongest electrodes, and what might the decoder be reading?

# %% [markdown] tags=["answer", "finding"]
# <details><summary>Answers</summary>
#
# 1. On the motor strip, S015 goes from 63% with 2 electrodes to 87% with 4, and 93% with all 21. S006 stays near chance at almost every stop, on the whole cap
#    too. Electrodes can only pick up an effect that is there. One stop that stands out is luck: each accuracy rests on 30 cues.
# 2. At the cue, the last two seconds still belong to the cue before, and rest and imagery take turns. So a decoder that is right about the past is wrong about the present.
#    Accuracy passes chance after about a second, and is best at about two and a half, when the window holds what the decoder learnt from. A shorter window would be quicker, but noisier.
# 3. S003's lie at the back of the head, over the part of the brain that sees, and on the motor strip the accuracy falls to 67%. That decoder probably reads
#    the sight of the cue. S004's strongest is Fpz, between the eyes, and the signal has tall spikes early in many rests: these look like blinks. Neither would help a user who had no cue to look
#    at. The motor strip makes such short cuts harder, but cannot rule them out, as every electrode hears the whole head.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## 8 free electrodes do about as well as 64

# %% slideshow={"slide_type": "-"}
shown = rows(steered, n_channels=[2, 4, 8, 16, 21, 64])
show_means(shown, "n_channels", f"electrodes, {study.window[1]:g} s after the cue")

# %% [markdown] slideshow={"slide_type": "notes"}
# Each person has only 30 cues, so one person's accuracy is uncertain by about 15 points. The mean is steadier. Then compare the two rows: the motor strip stays below the whole cap, so some of the score comes from elsewhere.
# Some of it is the sight of the cue, so the whole cap's number flatters what imagery alone can do.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## What is it really decoding?
#
# S003: 90% from the **back** of the head, 67% from the motor strip.

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# The cue shows only during imagery. The decoder can read **seeing**.

# %% [markdown] slideshow={"slide_type": "notes"}
# Before the next key, ask what else differs between rest and imagery. The back of the head is the part of the brain that sees, so this decoder probably reads the sight of
# the cue.
# A held-out test does not protect against this, since the cue is there in the test too. Ask how they would design it away.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Why is the cursor late?
#
# - At the cue, the last two seconds belong to the cue before.
# - The person needs time to react.
# - A shorter window is quicker, and noisier.

# %% [markdown] slideshow={"slide_type": "notes"}
# Go back to the replay's curve: it starts below chance because the two cues take turns.
# A decoder that is right about the past is then wrong about the present. Accuracy passes chance after about a second, and is best at about two and a half, when the window
# holds what the decoder learnt from.

# %% [markdown]
# ## 4. From a stream to decisions
#
# The other lessons band-pass a recording forwards and then backwards, which cancels the filter's delay. A BCI cannot, since the backward pass starts
# in the future. Each of its steps must be **causal**: an output may depend on earlier samples, but on no later one.
#
# **Step 3.** Band-pass `eeg`, of shape (channels, samples), forwards only. `sfreq` is the number of samples a second, and `band` is (low, high) in Hz.
# `signal.butter(4, band, "bandpass", fs=sfreq, output="sos")` designs a filter, and `signal.sosfilt(design, eeg)` runs one along the last axis. The check changes the
# later samples of a signal, and looks whether your earlier outputs stay the same.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## A BCI cannot look ahead
#
# **Causal:** no output depends on a later sample.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def causal_filter(eeg, sfreq, band):
    # BEGIN SOLUTION
    design = signal.butter(4, band, "bandpass", fs=sfreq, output="sos")
    return signal.sosfilt(design, eeg)
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# The other lessons band-pass forwards and then backwards, which cancels the filter's delay. A BCI cannot, since the backward pass starts in the future.
# Ask how they would test that. Change the samples after some moment: nothing before it may change.

# %% tags=["check"]
causal_filter = checks.causal_filter(causal_filter)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Too early, or late

# %% slideshow={"slide_type": "-"}
seconds = np.arange(-2000, 2000) / 1000
rhythm = np.sin(2 * np.pi * 10 * seconds) * (seconds >= 0)
design = signal.butter(4, (8, 30), "bandpass", fs=1000, output="sos")
outputs = {
    "Forwards and backwards: it moves too early": signal.sosfiltfilt(design, rhythm),
    "Forwards only: it is late": causal_filter(rhythm[None], 1000, (8, 30))[0],
}
fig, panels = plt.subplots(1, 2, sharey=True, figsize=(10, 3.6))
for ax, (title, output) in zip(panels, outputs.items(), strict=True):
    ax.axvspan(-1, 0, color="grey", alpha=0.12, lw=0)
    ax.plot(seconds, rhythm, color="grey", lw=1, label="input")
    ax.plot(seconds, output, label="output")
    ax.set(title=title, xlabel="seconds since the rhythm began")
    ax.set(xlim=(-0.25, 0.35), yticks=[])
ax.legend(loc="upper left")
alt = "A filter run both ways responds before its input starts; a causal one does not."
course.show_figure(fig, "a made-up rhythm of 10 Hz", alt)

# %% [markdown] slideshow={"slide_type": "notes"}
# In the grey part nothing has happened yet, and the left filter already moves. Taking off the whole run's mean looks ahead too.
# The right one waits, and pays with a short delay.

# %% [markdown]
# On the left, the output moves in the grey part, before anything has happened. On the right it waits, and pays with a short delay.
#
# **Step 4.** A decision at sample number `end` may use the `length` samples before it, but not `end` itself, which has yet to arrive. Return that **window** for each
# of `ends`, as an array of shape (windows, channels, `length`). To a classifier, each window is just another trial.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Each window is one more trial
#
# The classifier learns from one window after each cue, and then answers ten a second.


# %% slideshow={"slide_type": "fragment"} tags=["build", "exercise"]
def windows(eeg, ends, length):
    # BEGIN SOLUTION
    return np.stack([eeg[:, end - length : end] for end in ends])
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# Neighbouring windows share 95% of their samples. So split by run, never by window, and count cues, not decisions, as the evidence.

# %% tags=["check"]
windows = checks.windows(windows)

# %% [markdown]
# Your two functions now go through the cursor's experiment, in place of the library's. If you followed the recipe, they give the published rows.
# We take each channel's first sample off before filtering, so that an offset does not make the filter ring.

# %%
from dataclasses import replace


def my_band_pass(run, band):
    return replace(run, eeg=causal_filter(run.eeg - run.eeg[:, :1], run.sfreq, band))


def my_decisions(run, model, seconds):
    """The probability of imagery ten times a second; NaN until a window is full."""
    ticks = np.arange(run.eeg.shape[1] * 10 // run.sfreq + 1)
    ends, length = (ticks * run.sfreq / 10).astype(int), round(seconds * run.sfreq)
    probabilities, ready = np.full(len(ends), np.nan), ends >= length
    both = model.predict_proba(windows(run.eeg, ends[ready], length))
    probabilities[ready] = both[:, list(model.classes_).index(1)]
    return probabilities


my_cursor = steer(study.streams, my_band_pass, my_decisions, counts=[4, 8])
study.beside_published(my_cursor, "cursor")

# %% [markdown]
# ## 5. Scorecard
#
# No paper makes these claims, but we hold them to the same rule: [Verdicts](../docs/verdicts.md) has it. We take "little" to mean under 5 points.
# We wrote these questions down after seeing the replays, so they sum them up, and are no fresh test.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Scorecard

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
ask, little = {"control": True}, {"control": True, "above": -5}
questions = [
    Claim("Does CCA spell more letters than no filter?", "cca", "none", **ask),
    Claim("Does plain LDA spell more than CCA does?", "shrinkage_lda", "cca", **ask),
]
study.scorecard(questions, spelt)

# %% slideshow={"slide_type": "-"} tags=["scorecard"]
questions = [
    Claim("Do 8 electrodes lose little against all?", "eight", "all", **little),
    Claim("Do 8 anywhere beat 8 on the motor strip?", "eight", "strip", **ask),
]
whole, strip = rows(steered, method="Whole cap"), rows(steered, method="Motor strip")
cursors = [
    rows(whole, n_channels=whole.n_channels.max()).assign(method="all"),
    rows(whole, n_channels=8).assign(method="eight"),
    rows(strip, n_channels=8).assign(method="strip"),
]
study.scorecard(questions, pd.concat(cursors))

# %% [markdown] slideshow={"slide_type": "notes"}
# The letters are counted after three rounds. An answer is yes only if the whole interval is on its side. Each person has eight letters or thirty cues, so even 24 people leave wide intervals.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Summary
#
# - A better classifier, or stopping early, buys **time**.
# - A BCI sees only the past, so it is **late**.
# - On average, eight electrodes steer about as well as 64.
# - Ask **where** a score comes from.

# %% [markdown] tags=["spoken"]
# ## Summary
#
# - A speller adds up weak evidence. A better classifier, or stopping early, buys **time**.
# - A BCI is **causal**: it sees only the past, so it answers late.
# - On average, 8 well-chosen electrodes steer about as well as 64. Who wears them matters far more.
# - A high score need not come from the imagery. Look at **where** it comes from.

# %% [markdown] slideshow={"slide_type": "notes"}
# End on the limit of every replay: a real user sees the feedback and changes what they do, for better or worse.
# And repeat that part of the cursor's score is the sight of the cue.

# %% [markdown]
# **What a replay cannot show.** A real user sees the feedback, and adapts to it. Each person learnt and was tested in one sitting, so the cap never moved. The
# speller's files keep the order of the flashes but no clock, so its pace is ours. A person has only 8 letters or 30 cues, hence the wide intervals. The
# decisions are published, but no EEG, so the cursor's signal is drawn by its amplitude in each tenth of a second.
#
# The speller's recordings are from UAM's P300 speller database (Yáñez-Suárez et al. 2011), as cut by Vo et al. 2018. One of its 25 people has only eight letters, and is left out.
# The cursor's are runs 4, 8 and 12 of PhysioNet's EEG Motor Movement/Imagery set (Schalk et al. 2004; Goldberger et al. 2000).
#
# ## Your own pipeline
#
# Any scikit-learn classifier of trials can be replayed, in three lines. Name several to compare them. This replays the example; with `mode = "full"` it replays everyone at hand.

# %%
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

logistic = make_pipeline(Vectorizer(), StandardScaler(), LogisticRegression(C=0.01))
plain = make_pipeline(Vectorizer(), lda)
replay = study.speller({"Logistic regression": logistic, "shrinkage_lda": plain})
replay

# %% [markdown]
# For the cursor, a list of pipelines gives the slider a stop for each number of electrodes.

# %% tags=["own-method"]
fisher = [make_pipeline(ChannelSelector("fisher", n), CSP(), lda) for n in (2, 8)]
replay = study.cursor({"Fisher's electrodes": fisher})
replay
