"""One module for each named data set."""
