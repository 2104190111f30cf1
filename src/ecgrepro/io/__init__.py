"""Records, cohort tables, downloads and output files."""
