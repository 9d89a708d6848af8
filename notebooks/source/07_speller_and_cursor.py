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
# **What we find.** A plain linear classifier spells 47% of 24 people's letters right after one round of flashes, and 91% after five.
# A good spatial filter halves the time that Spüler's classifier needs. The cursor is right for 72% of the cues, on 8 electrodes as on 64. It lags
# behind the cue, and part of what it reads is the sight of the cue.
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
#
# Whatever is marked **Published run** comes with the package, and is the same on every computer.

# %% [markdown] tags=["notebook-only"]
# Choose **Run → Run All Cells**, then read from the top. Without recordings, the cells that fit a classifier use simulated EEG. That has few flashes to
# learn from, so expect mistakes.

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

# %% jupyter={"source_hidden": true} tags=["setup"]
import numpy as np
import pandas as pd
from mne.decoding import Vectorizer
from scipy import signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sparsebci import CSP, ChannelSelector
from sparsebci.course import accuracy_interval, say
from sparsebci.course.replays import Study, checks, figures
from sparsebci.evaluation.spelling import letters_right

settings = dataset, subjects, mode, seed, interactive, files, events, band, window
study = Study(*settings, n_jobs, task, marker)

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# # A speller and a cursor
#
# What does a better classifier buy the person who wears the cap?

# %% [markdown] slideshow={"slide_type": "notes"}
# Everything today is a replay of a recording. The people saw none of this feedback.
# Ask now whether anyone is sensitive to flashing light. If so, or if in doubt, tick Calm before you press Play.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Spelling by attention alone
#
# - The rows and columns of a grid flash in random order.
# - You watch one letter. Its flashes draw a small wave, the **P300**.
# - A classifier gives each flash a **score**.
# - One **round** is all 12 flashes.
#
# **Vote:** how many letters in ten come out right after a single round?

# %% [markdown] slideshow={"slide_type": "notes"}
# Guessing gets one letter in 36. Take the vote, then move the slider on the next slide to 1: nearly half are right.

# %% [markdown]
# ## 1. A speller
#
# A person who cannot move looks at a grid of 36 letters, and attends to one. The six rows and six columns flash in random order; all
# twelve make a **round**. The two flashes that hold the letter are **targets**, and draw a small wave from the brain, the **P300**. A classifier gives
# each flash a **score**, which is larger the more the EEG after it looks like a target's.
#
# Each of these people spelt CALOR CARINO SUSHI, with 15 rounds a letter. The classifier learnt from the first eight letters, and the replay shows
# the other eight. *No filter*, *CCA* and *Ridge* are lesson 05's spatial filters, each before Spüler's classifier. *Shrinkage LDA* is a plain
# linear classifier on the raw trials, made steadier for scarce data.

# %% slideshow={"slide_type": "slide"}
speller = study.speller()
speller

# %% [markdown] slideshow={"slide_type": "notes"}
# Play one letter at normal speed, then go to four times. Point out the bars: a row and a column win separately.
# Then move the slider from 1 to 15, and try CLL, for whom it works least well.

# %% [markdown]
# 1. Set the slider to 1 round, then to 3 and to 5. Where do the wrong letters lie in the grid, compared with the wanted ones?
# 2. Look at the mean of all people. How many rounds does *No filter* need to get three letters in four right? And *CCA*?
# 3. **Bits** measure information: one sure choice among 36 is 5.2 bits, and an unsure one is less. Why do the bits a round fall, while the letters get better?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. Mostly in the same row or the same column: 78 of all 101 mistakes of shrinkage LDA at one round. The row and the column are chosen
#    separately, and usually only one of them is wrong.
# 2. Six rounds against three. The filter halves the time for each letter.
# 3. A letter can never give more than 5.2 bits, while each round takes as long as the last. One round gives the most bits a round, but
#    with half of the letters wrong, nobody could write that way. Bits also leave out the pause between letters.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## A better filter saves time

# %% slideshow={"slide_type": "-"}
figures.letters_table(speller)

# %% [markdown] slideshow={"slide_type": "notes"}
# Read across, not down: CCA at three rounds is about as good as no filter at five. With enough rounds, everything works.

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

# %% slideshow={"slide_type": "-"} tags=["build", "exercise"]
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
# LDA's scores are log odds, so a margin of 3 means about 20 to 1. Ask what margins of 0 and of infinity do.

# %% tags=["check"]
spell = checks.spell(spell)

# %% [markdown]
# That is a whole speller. Here it runs for one person, from the EEG on. `Vectorizer` lays each trial's channels end to end, as LDA wants one row of
# numbers for each. With an endless margin, `spell` uses every round, so it should get as many letters right as the library does.

# %% tags=["experiment"]
X, is_target, codes, letters, _ = study.session
early = study.session.early  # the flashes of the first half of the letters

lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
classifier = make_pipeline(Vectorizer(), lda).fit(X[early], is_target[early])
scores = classifier.decision_function(X)

wanted, spelt = "", ""
for letter in np.unique(letters[~early]):
    own = letters == letter
    wanted += spell(1.0 * is_target[own], codes[own], np.inf)[0]  # perfect scores
    spelt += spell(scores[own], codes[own], np.inf)[0]

n_right = sum(a == b for a, b in zip(wanted, spelt, strict=True))
library = letters_right(*(each[~early] for each in (scores, codes, is_target, letters)))
say(
    f"{study.source('speller')}: {spelt} for {wanted}, which is {n_right} right. "
    f"The library gets {library['n_right'].iloc[-1]}; guessing gets 1 in 36."
)

# %% [markdown]
# Now try early stopping on everyone in the replay, with the scores that shrinkage LDA gave their flashes.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Does stopping early cost letters?
#
# Give one speller 5 rounds for every letter.
#
# Let another stop when it is sure, after 5 rounds on average.
#
# **Vote:** which gets more letters right?

# %% [markdown] slideshow={"slide_type": "notes"}
# The second. It moves rounds from easy letters and good users to hard letters and poor users.

# %% slideshow={"slide_type": "slide"}
outcomes = []
for letter in figures.letters_of(speller, "shrinkage_lda").itertuples():
    for margin in [1, 2, 4, 6, 8, 12]:
        chosen, rounds = spell(letter.scores, letter.codes, margin)
        outcomes.append((letter.subject, margin, rounds, chosen == letter.wanted))

outcomes = pd.DataFrame(outcomes, columns=["subject", "margin", "rounds", "right"])
figures.plot_stopping(speller, "shrinkage_lda", outcomes)

# %% [markdown] slideshow={"slide_type": "notes"}
# Each dot is one margin. Choosing a margin from this figure, and quoting its accuracy, would be testing on the training set.

# %% [markdown]
# With a margin of 4, early stopping takes 5 rounds on average and gets 96% right. Five rounds for every letter give 91%, and it takes 15 to reach 97%. The
# rounds go where they are needed: to hard letters, and to the people for whom the speller works poorly. But we picked that margin by looking at
# these letters, so a fair score for it needs new ones.
#
# ## 3. A cursor
#
# Here a person rests, or imagines opening and closing one fist, as a **cue** on the screen tells them. The cue changes about every four seconds. Imagining
# weakens the rhythms between 8 and 30 Hz, which a decoder can see: it keeps some electrodes with Arvaneh's selector, mixes them with CSP, and classifies the
# power of the mixtures with shrinkage LDA.
#
# The decoder learnt from two runs of two minutes, on the stretch from 0.5 to 2.5 s after each cue. In the third run it is told nothing of the cues. Ten times a second it
# looks at the last two seconds, and puts the cursor at its probability for imagery. The head and the signal show its first CSP filter. *Motor strip* lets
# it choose only among the 21 electrodes over the part of the brain that moves the body.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Moving a cursor by imagining
#
# - A **cue** says: rest, or imagine moving a fist.
# - Imagining weakens the rhythms between 8 and 30 Hz.
# - Ten times a second, a decoder looks at the last two seconds.
#
# **Vote:** how many of 64 electrodes can go before the cursor gets worse?

# %% [markdown] slideshow={"slide_type": "notes"}
# On average, all but about eight. Keep the slider moving on the next slide while the replay plays.

# %% slideshow={"slide_type": "slide"}
cursor = study.cursor()
cursor

# %% [markdown] slideshow={"slide_type": "notes"}
# S015 is one of the best of these people. Show S006 too, for whom nothing works.
# Then choose the whole cap, and show S003, with electrodes at the back, and S004, with blinks at the front.

# %% [markdown]
# 1. We chose S015 as one of the best users. Play the run, and move the slider from 2 electrodes to 21. Then do the same for S006. What do more electrodes buy each?
# 2. Look at the mean accuracy against the time since the cue. Why is it *below* chance at first, and when is it best?
# 3. Choose *Whole cap* and 8 electrodes. S003 and S004 now score 90% and 100%. Where are their strongest electrodes, and what might the decoder be reading?

# %% [markdown] tags=["answer"]
# <details><summary>Answers</summary>
#
# 1. On the motor strip, S015 goes from 63% with 2 electrodes to 87% with 4, and 93% with all 21. S006 stays near chance at almost every stop, on the whole cap
#    too. Electrodes can only pick up an effect that is there. One stop that stands out is luck: each accuracy rests on 30 cues.
# 2. At the cue, the last two seconds still belong to the cue before, and rest and imagery take turns. So a decoder that is right about the past is wrong about the present.
#    Accuracy passes chance after about a second, and is best near 2.4 s, when the window holds what the decoder learnt from. A shorter window would be quicker, but noisier.
# 3. S003's lie at the back of the head, over the part of the brain that sees, and on the motor strip the accuracy falls to 67%. That decoder probably reads
#    the sight of the cue. S004's strongest is Fpz, between the eyes, and the signal has tall spikes early in many rests: these look like blinks. Neither would help a user who had no cue to look
#    at. The motor strip makes such short cuts harder, but cannot rule them out, as every electrode hears the whole head.
#
# </details>

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## On average, 8 electrodes do about as well as 64

# %% slideshow={"slide_type": "-"}
figures.electrodes_table(cursor)

# %% [markdown] slideshow={"slide_type": "notes"}
# Each person has only 30 cues, so one person's accuracy is uncertain by about 15 points. The mean is steadier.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## What is it really decoding?
#
# S003 scores 90% with electrodes at the **back** of the head, and 67% over the motor strip.
#
# What else differs between rest and imagery in this experiment?

# %% [markdown] slideshow={"slide_type": "fragment"} tags=["slide-only"]
# The cue is on the screen only during imagery. The decoder can read **seeing**.

# %% [markdown] slideshow={"slide_type": "notes"}
# A held-out test does not protect against this, since the cue is there in the test too. Ask how they would design it away.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Why is the cursor late?
#
# - At the cue, the last two seconds belong to the cue before.
# - The person needs time to react.
# - A shorter window is quicker, and noisier.

# %% [markdown] slideshow={"slide_type": "notes"}
# Go back to the replay's curve: it starts below chance because the two cues take turns.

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


# %% slideshow={"slide_type": "-"} tags=["build", "exercise"]
def causal_filter(eeg, sfreq, band):
    # BEGIN SOLUTION
    design = signal.butter(4, band, "bandpass", fs=sfreq, output="sos")
    return signal.sosfilt(design, eeg)
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# Ask how they would test that. Change the samples after some moment: nothing before it may change.

# %% tags=["check"]
causal_filter = checks.causal_filter(causal_filter)

# %% slideshow={"slide_type": "slide"}
figures.plot_looking_ahead(causal_filter)

# %% [markdown] slideshow={"slide_type": "notes"}
# In the grey part nothing has happened yet, and the left filter already moves. Taking off the whole run's mean looks ahead too.

# %% [markdown]
# On the left, the output moves in the grey part, before anything has happened. On the right it waits, and pays with a short delay.
#
# **Step 4.** A decision at sample number `end` may use the `length` samples before it, but not `end` itself, which has yet to arrive. Return that **window** for each
# of `ends`, as an array of shape (windows, channels, `length`). To a classifier, each window is just another trial.

# %% [markdown] slideshow={"slide_type": "slide"} tags=["slide-only"]
# ## Each window is one more trial
#
# The classifier learns from one window after each cue, and then answers ten a second.


# %% slideshow={"slide_type": "-"} tags=["build", "exercise"]
def windows(eeg, ends, length):
    # BEGIN SOLUTION
    return np.stack([eeg[:, end - length : end] for end in ends])
    # END SOLUTION


# %% [markdown] slideshow={"slide_type": "notes"}
# Neighbouring windows share 95% of their samples. So split by run, never by window, and count cues, not decisions, as the evidence.

# %% tags=["check"]
windows = checks.windows(windows)

# %% [markdown]
# The same two functions cut the training trials and the stream. Here they drive the decoder for one person, next to the library's own filter and windows.

# %% tags=["experiment"]
*earlier, last = study.streams
sfreq, (start, end) = last.sfreq, study.window
length, delay = round((end - start) * sfreq), round(end * sfreq)


def after_each_cue(run):
    ends = np.minimum(run.cues + delay, run.eeg.shape[1])
    return windows(causal_filter(run.eeg, sfreq, study.band), ends, length)


trials = np.concatenate([after_each_cue(run) for run in earlier])
classes = np.concatenate([run.classes for run in earlier])
decoder = make_pipeline(ChannelSelector("arvaneh", 8), CSP(n_pairs=3), lda)
decoder.fit(trials, classes)
accuracy = 100 * decoder.score(after_each_cue(last), last.classes)

ends = (np.arange(last.eeg.shape[1] * 10 // sfreq + 1) * sfreq / 10).astype(int)
ready = ends >= length  # ten times a second, once the first window is full
stream = windows(causal_filter(last.eeg, sfreq, study.band), ends[ready], length)
yours = decoder.predict(stream)
theirs = last.filtered(study.band).probabilities(decoder, end - start)[ready] > 0.5
say(
    f"{study.source('cursor')}: {end} s after the cue, the decision is right in "
    f"{accuracy_interval(accuracy, len(last.cues)):.0f}% of {len(last.cues)} cues; "
    f"chance is about 50%. Of your {len(yours)} decisions, "
    f"{np.sum(yours == theirs)} agree with the library's."
)

# %% [markdown] slideshow={"slide_type": "slide"}
# ## Summary
#
# - A speller adds up weak evidence. A better classifier, or stopping early, buys **time**.
# - A BCI is **causal**: it sees only the past, so it answers late.
# - On average, 8 electrodes steer about as well as 64. Who wears them matters far more.
# - A high score need not come from the imagery. Look at **where** it comes from.

# %% [markdown] slideshow={"slide_type": "notes"}
# End on the limit of every replay: a real user sees the feedback and changes what they do, for better or worse.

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
# Any scikit-learn classifier of trials can be replayed, in three lines. Name several to compare them.

# %%
mine = make_pipeline(Vectorizer(), StandardScaler(), LogisticRegression(C=0.01))
replay = study.speller({"Logistic regression": mine, "shrinkage_lda": classifier})
replay

# %% [markdown]
# For the cursor, a list of pipelines gives the slider a stop for each number of electrodes.

# %% tags=["own-method"]
mine = [make_pipeline(ChannelSelector("fisher", n), CSP(), lda) for n in (2, 8)]
replay = study.cursor({"Fisher's electrodes": mine})
replay
