"""scikit-learn estimators, one module a paper."""
