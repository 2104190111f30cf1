"""Taking the ventricles' activity out of an ECG in atrial fibrillation."""
