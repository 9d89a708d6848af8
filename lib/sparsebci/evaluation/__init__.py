"""Protocols and statistics: estimators and recordings in, tidy DataFrames out."""
