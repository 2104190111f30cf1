"""scikit-learn estimators, and their stored form."""
