"""The checks of the exercises in the notebooks of versions 0.1 and 0.2."""
