title: WPW pathway side
paper: >-
  S. Yahyazadeh Saravi, N. Jafarnia Dabanloo, A. Motie Nasrabadi and A. Ghorbani Sharif, "Localization of Accessory Pathway in Patients with
  Wolff-Parkinson-White Syndrome Using Cross-Recurrence Plot of Precordial Leads", J. Southern Communication Engineering 13(52), 45-64, 2024.
summary:
  - >-
    Is an accessory pathway on the left or the right? The paper takes 20 cross-recurrence features of neighbouring chest leads, selects
    among them by leave-one-out, and scores the most frequent ones on the same patients. Its patients are private, so its claim cannot be
    tested here. What can be shown is how that last step scores when the labels mean nothing.
  - In the stand-in, left means that the left ventricle is activated first, as it is in right bundle-branch block. One of its records, LUDB's 116, keeps its listed label of right block, although its trace is that of a left block.
methods: "Best is our logistic model on the polarity of the QRS. The rest need no training: the rule is EASY-WPW; for the other two, a mainly positive QRS in V1, or in V1 or V2, means left."
arithmetic:
  - figures: the accuracies in tables 2 and 3
    printed: "51.61 77.42 87 61 66 84 68"
    totals: {31: the 31 patients}
    innocent: It may be a misprint, or a mean over several k.
own_cohort:
  also: [site]
  questions: {lo_sfs: Left or right pathway}
  signal: inputs.one_beat
  signal_caption: the chosen beat, filtered
  method: >-
    The chest leads were band-passed, and the most pre-excited beat was chosen automatically unless the cohort table gave one.
    Twenty cross-recurrence features of neighbouring leads went to a nearest-neighbour classifier with forward selection
  rule: EASY-WPW
  rule_citation: >-
    M. El Hamriti and others, "EASY-WPW: a novel ECG-algorithm for easy and reliable localization of manifest accessory pathways in
    children and adults", Europace 25(2), 600-609, 2023. doi:10.1093/europace/euac216.
tables:
  permutation_test: {caption: "The whole selection procedure, rerun on shuffled labels, and how often it then reaches the published accuracy. The paper does not say how widely it searched, so there is a row for each of several searches."}
  polarity: {caption: "What the 20 features see. The largest relative change of any when the chest leads are negated, the lowest laminarity (LAM) or determinism (DET), and how many right-sided records turn from a negative QRS in V1 to a positive one in V2."}
  gate: {caption: "Records that the paper's SNR gate refuses, but whose chosen beat is clean after filtering. They are left out of the as-published protocol alone, which is not run if too few remain.", excludes: true}
  rule: {caption: "EASY-WPW's answer for each record, with its measurements and doubts.", show: folded}
  table2: {caption: "The paper's table 2, for k = 1, 3 and 5.", show: folded}
  table3: {caption: "The paper's table 3, for k = 1, 3 and 5. Held out, each fold has its own features.", show: folded}
  beats: {caption: "Each record's SNR and chosen beat.", show: "no"}
  histograms: {caption: "How many folds selected each feature.", show: "no"}
  shuffles: {caption: "The accuracy of every shuffle.", show: "no"}
figures:
  shuffled: {caption: "Accuracy on shuffled labels: held out, for one reading as published, and for the best of the paper's whole search."}
  filtering: {caption: "Raw and filtered signal."}
  chosen_beats: {caption: "The beat chosen from each record (shaded), for review. A cohort table can override it."}
  plots_right: {caption: "Neighbouring leads and their cross-recurrence plots, for a right-sided patient."}
  plots_left: {caption: "The same for a left-sided patient."}
  overlay: {caption: "The paper's figure 2: the filtered signal over the raw one."}
  plots_three_beats: {caption: "The paper's figures 8 and 9: three joined beats of a right-sided patient, and their plots."}
  plots_strip: {caption: "The paper's figures 11 and 12: a strip of a left-sided patient, and its plots."}
  selections: {caption: "How many outer folds selected each feature, for each input."}
# Cohorts that answer another question than the paper's tables, and the models that ship with the package.
carry_over:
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
