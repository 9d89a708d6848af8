"""EEG made from dipoles in a spherical head, with the truth known."""
