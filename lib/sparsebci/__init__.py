"""Sparse spatial filters and channel selection for EEG."""
