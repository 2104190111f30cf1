# What the report says about this paper. First come its title, and the captions of its tables and figures.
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
method_names:
  rule: EASY-WPW
  best: QRS polarity in eight leads (ours)
  v1_polarity: QRS polarity in V1
  transition_by_v2: Positive QRS in V1 or V2
arithmetic:
  - figures: the accuracies in its tables 2 and 3
    printed: "51.61 77.42 87 61 66 84 68"
    totals: {31: 31 patients}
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
# Each task of the leaderboard: what its records and classes mean, what a score cannot show, and how many patients it tests.
questions:
  ptbxl_wpw:
    question: Is the accessory pathway on the left or the right?
    meaning: Twelve-lead ECGs with pre-excitation, at 100 Hz. Left and right are types A and B in the ECG's report.
    limits: The types were read from the ECG, not found at ablation, so a method that reads lead V1 repeats the labels.
    patients: 21
  bundle_branch:
    question: Which ventricle is activated first? (a stand-in)
    meaning: Twelve-lead ECGs with bundle-branch block. Left means that the left ventricle is activated first, as in right block.
    limits: These patients have no accessory pathway. They stand in for those who do, and are easier to tell apart.
    patients: 23
  ptbxl_bundle_branch:
    question: Which ventricle is activated first? (a larger stand-in, at 100 Hz)
    meaning: Twelve-lead ECGs with bundle-branch block. Left means that the left ventricle is activated first, as in right block.
    limits: These patients have no accessory pathway. They stand in for those who do, and are easier to tell apart.
    patients: 196
tables:
  permutation_test: {caption: "The whole selection procedure, rerun on shuffled labels, and how often it then reaches the published accuracy. The paper does not say how widely it searched, so there is a row for each of several searches. The two protocols' scores are means over the repeats; the wider searches and the shuffles use the first choice of beats."}
  polarity: {caption: "What the 20 features see. The largest relative change of any when all chest leads are inverted together, the lowest laminarity (LAM) or determinism (DET), and how many right-sided records turn from a negative QRS in V1 to a positive one in V2."}
  gate: {caption: "Records that the paper's SNR gate refuses, but whose chosen beat is clean after filtering. They are left out of the as-published protocol alone, which is not run if too few remain.", excludes: true}
  rule: {caption: "EASY-WPW's answer for each record, with its measurements and doubts.", show: folded}
  table2: {caption: "The paper's table 2, for k = 1, 3 and 5. Only the claims' own k is repeated.", show: folded}
  table3: {caption: "The paper's table 3, for k = 1, 3 and 5. The rows called named use the paper's own sets as fixed models. Any other features listed were selected on the first choice of beats; held out, each fold has its own.", rows: 80, show: folded}
  beats: {caption: "Each record's SNR and chosen beat.", show: "no"}
  histograms: {caption: "How many folds selected each feature.", show: "no"}
  shuffles: {caption: "The accuracy of every shuffle.", show: "no"}
figures:
  shuffled: {caption: "Accuracy on shuffled labels, beside our score: on unseen patients, tested the paper's way, and for the best of every setting."}
  filtering: {caption: "The paper's figure 1: the raw and the filtered signal."}
  chosen_beats: {caption: "The paper's figures 3 and 4: the beat chosen from each record (shaded), for review. A cohort table can override it."}
  plots_right: {caption: "The paper's figure 6: neighbouring leads and their cross-recurrence plots, for a right-sided patient."}
  plots_left: {caption: "The paper's figure 7: the same for a left-sided patient."}
  overlay: {caption: "The paper's figure 2: the filtered signal over the raw one."}
  plots_three_beats: {caption: "The paper's figures 8 and 9: three joined beats of a right-sided patient, and their plots."}
  plots_strip: {caption: "The paper's figures 11 and 12: a strip of a left-sided patient, and its plots."}
  selections: {caption: "The paper's figures 5, 10 and 13: how many outer folds selected each feature, for each input."}
# Cohorts that answer another question than the paper's tables, and the models that ship with the package.
carry_over:
  summary:
    - >-
      Real WPW patients are among the cohorts above, as ptbxl_wpw: the first record of each of 21 patients of PTB-XL, of whom the paper's protocol scores
      only those who pass its quality gate. Here, 200 patients with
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

# The paper's article. A statement with `if` is printed only while that holds, and `check` tests it.
name: WPW pathway side
question: In Wolff-Parkinson-White syndrome, is the extra pathway on the left or the right?
lead: lo_sfs
lead_cohort: ptbxl_wpw  # the article quotes its real patients
link: https://doi.org/10.30495/jce.2023.1983943.1199
tasks: [ptbxl_wpw, ptbxl_bundle_branch]
background:
  - >-
    In Wolff-Parkinson-White syndrome (WPW), an extra electrical pathway joins the upper and lower chambers of the heart. It is cured by
    ablation, which burns it through a catheter, and its side decides the catheter's route. The paper reads the side from the ECG.
  - >-
    Its 31 patients are private, so its figure cannot be tested. We ran its method on 31 simulated patients, on 21 real ones from a public
    database, and on a stand-in: patients with bundle-branch block, in whom one side of the heart is also activated first.
method:
  - >-
    The method takes one beat, and marks the instants at which two neighbouring chest leads are alike. Measures of those patterns give 20
    features. It picks the features that best tell the sides apart, and then scores them on the same patients.
example: {cohort: ptbxl_wpw, figure: plots_left, caption: "Neighbouring chest leads, and the instants at which they are alike."}
front:
  published: "{{ claim('lo_sfs').published|pct }} correct"
  meaning:
    say: The method fails our positive control. EASY-WPW is a published alternative, which we could not test against ablation.
    if: not control('paper').passed
findings:
  result:
    - - >-
        {% set real = claim('lo_sfs', 'ptbxl_wpw') %}The paper reports {{ real.published|pct }} correct. Scored its way, the {{ real.subjects }}
        real patients who pass its quality gate give {{ real|interval }}, against {{ real.chance|pct }} on shuffled labels. Brackets hold the 95%
        interval. With each of all {{ held_out('lo_sfs', 'ptbxl_wpw').subjects }} unseen, we get {{ held_out('lo_sfs', 'ptbxl_wpw')|interval }},
        where guessing gets {{ held_out('lo_sfs', 'ptbxl_wpw').chance|pct }}. Simulated patients give {{ claim('lo_sfs')|interval }} the
        paper's way, and {{ held_out('lo_sfs')|interval }} unseen.
      - say: None of these is shown to be above chance.
        if: >-
          'above' not in [claim('lo_sfs').against_chance, held_out('lo_sfs').against_chance,
          claim('lo_sfs', 'ptbxl_wpw').against_chance, held_out('lo_sfs', 'ptbxl_wpw').against_chance]
  firmness:
    - - A person chose and cut each beat for the paper, so each score is a mean over repeats that cut other beats.
      - >-
        On the unseen real patients, single repeats run from {{ held_out('lo_sfs', 'ptbxl_wpw').spread_low|pct }} to
        {{ held_out('lo_sfs', 'ptbxl_wpw').spread_high|pct }}.
    - - say: >-
          The method fails its positive control. On simulated patients with two plainly different pathways, it scores
          {{ control('paper').score|pct }}, where {{ control('paper').threshold|pct }} would pass.
        if: not control('paper').passed
      - If those patients are made much more alike otherwise, it scores {{ control('alike_patients').score|pct }}.
      - say: >-
          A clinician reads the side from whether the beat points up or down in the first chest lead. These features only compare neighbouring
          leads: inverting one lead changes them, but inverting all together does not.
        if: row('wpw_side/ptbxl_wpw/polarity').largest_change_when_inverted == 0
  explanation:
    - - >-
        Picking features with every patient's answer in view inflates a score. With random labels on the simulated patients, the paper's way
        of testing averages {{ departure('lo_sfs', 'one_reading').shuffled|pct }}. It reaches the published figure in
        {{ (100 * departure('lo_sfs', 'one_reading').share_reaching_published)|decimals(1) }}% of tries. The best of the paper's four variants
        reaches it in {{ departure('lo_sfs', 'four_rows').share_reaching_published|pct }}, and the best of every setting in
        {{ departure('lo_sfs', 'whole_search').share_reaching_published|pct }}.
      - say: >-
          But the paper's three best figures come up together in only
          {{ (100 * departure('lo_sfs', 'together').share_reaching_published)|decimals(1) }}%, so luck alone is an unlikely explanation.
        if: departure('lo_sfs', 'together').share_reaching_published < 0.05
  carry_over:
    - - >-
        The paper names its best two features, so they can be tested with no selection. On the real patients who pass the gate, they give
        {{ claim('p1_p12', 'ptbxl_wpw')|interval }}, where guessing gets {{ claim('p1_p12', 'ptbxl_wpw').chance|pct }}. Selecting afresh on 3 s of
        signal gives {{ claim('lo_sfs_strip', 'ptbxl_wpw')|interval }}, against {{ claim('lo_sfs_strip', 'ptbxl_wpw').chance|pct }} on shuffled labels.
      - >-
        {% set size = row('wpw_side/ptbxl_bundle_branch/by_size', patients=31) %}In groups of 31 stand-in patients, the paper's way of testing
        promises {{ size.promised|pct }} on average, and the same models deliver {{ size.delivered|pct }} on the other patients.
  instead:
    - - >-
        EASY-WPW is a published clinical rule that needs no training. We could not test it against ablation. It agrees with the real patients'
        labels in {{ ranked('ptbxl_wpw', 'rule')|interval }}, and our small model of each lead's polarity in
        {{ ranked('ptbxl_wpw', 'best')|interval }}.
      - >-
        Both figures flatter: those labels were read from the same ECG, and we designed our model with them in view.
  useful:
    - - >-
        The WPW paper picks features on the patients that it tests. On simulated patients with random labels, that alone scores
        {{ departure('lo_sfs', 'one_reading').shuffled|pct }}.
limits:
  - >-
    No side here was confirmed by ablation. The real recordings have 100 samples a second, where the paper's have 2,000. Two public sets would
    test more, and we have not run them: the Leipzig Heart Center's has five children with a stated pathway, and Zheng's has 334 patients with
    another arrhythmia, whose side ablation confirmed.
