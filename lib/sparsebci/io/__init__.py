"""A user's files in, `mne.Epochs` out."""
