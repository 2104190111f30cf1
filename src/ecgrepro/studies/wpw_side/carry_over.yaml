summary:
  - >-
    Real WPW patients are among the cohorts above, as ptbxl_wpw: the first record of each of 21 patients of PTB-XL. Here, 200 patients with
    bundle-branch block show how far the paper's protocol overstates what its model will do for new patients, and how many patients
    it takes for that to stop.
notices:
  ptbxl_wpw: "Labels are readings of the ECG, not ablation results, so a V1 rule is circular; 100 Hz, not the paper's 2 kHz"
asides: {ptbxl_wpw: "; labels read from the ECG, not from ablation; 100 Hz"}
cohorts:
  ptbxl_bundle_branch:
    title: Promised and delivered
    kind: stand-in
    tables:
      by_size: >-
        Cohorts drawn from 200 real patients (PTB-XL, 100 Hz). Promised is the as-published score; delivered is that of the same
        features and neighbours on the patients left out.
    figures:
      promise: Promised against delivered accuracy, and both against the size of the cohort.
    hidden: [draws, features]
    checked: [by_size]
