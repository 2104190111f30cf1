# The text of this paper's page in the report. A statement with `if` is printed only while that holds, and `check` tests it.
name: WPW pathway side
question: In Wolff-Parkinson-White syndrome, is the extra pathway on the left or the right?
lead: lo_sfs
lead_cohort: ptbxl_wpw  # the front page quotes real patients, each held out
link: https://doi.org/10.30495/jce.2023.1983943.1199
tasks: [ptbxl_wpw, ptbxl_bundle_branch]
background:
  - >-
    In Wolff-Parkinson-White syndrome (WPW), an extra electrical pathway joins the upper and lower chambers of the heart. It is cured by
    burning it through a catheter, and its side decides the catheter's route. The paper reads the side from the ECG.
  - >-
    Its 31 patients are private, so its figure cannot be tested. We ran its method on 31 simulated patients, on 21 real ones from a public
    database, and on a stand-in: patients with bundle-branch block, in whom one side of the heart is also activated first.
method:
  - >-
    The method takes one beat, and marks the instants at which two neighbouring chest leads are alike. Measures of those patterns give 20
    features. It picks the features that best tell the sides apart, and then scores them on the same patients.
example: {cohort: ptbxl_wpw, figure: plots_left, caption: "A real patient: neighbouring chest leads, and the instants at which they are alike."}
front:
  published: "{{ claim('lo_sfs').published|pct }} correct"
  ours: "{{ held_out('lo_sfs', 'ptbxl_wpw')|spread }} on other real patients; guessing gets {{ held_out('lo_sfs', 'ptbxl_wpw').chance|pct }}"
  meaning:
    say: Use the clinical rule EASY-WPW. The paper's method cannot see polarity.
    if: row('wpw_side/ptbxl_wpw/polarity').largest_change_when_inverted == 0
findings:
  result:
    - - >-
        The paper reports {{ claim('lo_sfs').published|pct }} correct. On the real patients, each one unseen in training, we get
        {{ held_out('lo_sfs', 'ptbxl_wpw')|spread }}, as the mean and the range of our repeats. Always guessing the commoner side gets
        {{ held_out('lo_sfs', 'ptbxl_wpw').chance|pct }}. On the simulated patients we get {{ claim('lo_sfs')|spread }} the paper's way, and
        {{ held_out('lo_sfs')|spread }} when each is unseen.
    - - say: >-
          A clinician reads the side from whether the beat points up or down in the first chest lead. These features cannot see that: turning
          every chest lead upside down leaves all 20 unchanged.
        if: row('wpw_side/ptbxl_wpw/polarity').largest_change_when_inverted == 0
  firmness:
    - - A person chose and cut each beat for the paper, so each of our repeats picks another beat and moves its ends by up to 5 ms.
      - say: That alone moves the score by tens of points, so no single run means much.
        if: held_out('lo_sfs', 'ptbxl_wpw').spread_high - held_out('lo_sfs', 'ptbxl_wpw').spread_low > 0.2
      - >-
        On simulated patients with two plainly different pathways, the method scores {{ control('paper').value|pct }}. If those patients are made
        much more alike in every other way, it scores {{ control('alike_patients').value|pct }}.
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
        {% set size = row('wpw_side/ptbxl_bundle_branch/by_size', patients=31) %}We drew groups of 31 from the stand-in patients. The paper's
        way of testing promises {{ size.promised|pct }} on average, and the same models deliver {{ size.delivered|pct }} on the other patients.
  instead:
    - - >-
        EASY-WPW is a published clinical rule that needs no training. It scores {{ ranked('ptbxl_wpw', 'rule')|interval }} on the real
        patients, with the 95% interval in brackets. Our small model of each lead's polarity scores
        {{ ranked('ptbxl_wpw', 'best')|interval }}, and can learn your own sites.
      - >-
        Both figures are flattering. These patients' sides were read from the same ECG, and we designed our model with them in view.
  useful:
    - - >-
        The WPW paper picks features on the patients that it tests. On simulated patients with random labels, that alone scores
        {{ departure('lo_sfs', 'one_reading').shuffled|pct }}.
limits:
  - >-
    No side here was confirmed by a catheter. The real recordings have 100 samples a second, where the paper's have 2,000. Simulated and
    stand-in patients say nothing about the paper's own.
