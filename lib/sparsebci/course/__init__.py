"""What the notebooks need and the methods do not: exercise checks."""
