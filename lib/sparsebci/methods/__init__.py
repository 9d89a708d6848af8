"""scikit-learn estimators, one file a paper."""
