"""One module of exercise checks a notebook."""
