# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: Atrial tachycardia focus
paper: >-
  F. Mohammadi, A. Sheikhani, F. Razzazi and A. Ghorbani Sharif, "Identification of the Ectopic Foci of Focal Atrial Tachycardia (FAT)
  by Using Electrocardiogram (ECG) Signal Analysis", SJKU 28(6), 12-22, 2024.
summary:
  - >-
    In which atrium, and at which of nine sites, does a tachycardia start? The paper writes each beat as a sparse sum of training beats.
    Its patients are private, so its claims cannot be tested here. Its second stage puts 90% of every patient's beats in the dictionary,
    so it can score by recognising the patient; the leak control measures that. For stage 1 we quote the paper's results section;
    its discussion gives a higher figure.
methods: "Variants (smallest residual; the P wave alone), best, which is our model of the P wave, and two clinical comparators: the rule is the algorithm of Kistler and others, and p_polarity a simplified form of it. The rule is scored only where it finds a readable P wave. The last three answer once for a record, but best and the rule name the atrium once for a patient."
method_names:
  rule: Kistler's algorithm
  best: P-wave shape (ours)
  p_polarity: P-wave polarity
unranked: [bundle_branch]
own_cohort:
  figures: {p_waves: The P waves that were read}
  questions: {stage_1: Left or right atrium, stage_2: Site of the focus}
  signal: windows.beat
  signal_caption: the filtered beats, laid over each other
  method: >-
    After baseline correction and a band-pass, each beat was written as a sparse sum of other patients' beats,
    and assigned first to an atrium and then, where the labels named sites, to a site
  rule: Kistler's algorithm
  rule_citation: >-
    P. M. Kistler and others, "P-wave morphology in focal atrial tachycardia: development of an algorithm to predict the anatomic
    site of origin", J. Am. Coll. Cardiol. 48(5), 2006. doi:10.1016/j.jacc.2006.03.058.
compressed: [features]
# Each task of the leaderboard: what its records and classes mean, what a score cannot show, and how many patients it tests.
questions:
  bundle_branch:
    question: Which side of the heart is activated first? (a stand-in, whose P waves hold no answer)
    meaning: Twelve-lead ECGs with bundle-branch block. In your own cohort, a site counts as its atrium, and the septum as right.
    limits: These patients have no atrial tachycardia. Their label lies in the QRS complex, where a P-wave rule cannot see it.
    patients: 23
tables:
  leak_control: {caption: "The leak control: each protocol rerun with labels shuffled between patients."}
  noise: {caption: "Stage 2, as a mean over sites, with simulated white noise added to ten beats a patient (its SD over their RMS). Where shuffled labels keep up with true ones, a lower score under the beat split still measures recognition of the patient."}
  spread: {caption: "How much the atrium's accuracy varies over one set of runs, in percentage points. The paper does not say what its ± is, so both readings are given. The share is of sets of our runs that vary no more than the paper's."}
  runs: {caption: "The accuracy for the atrium in each run under the configured seed, each with its own test patients.", show: "no"}
  rule: {caption: "The answer of Kistler's algorithm for each record, with its measurements and doubts. It has none without a readable P wave.", show: folded}
  stages: {caption: "Both stages, by beat and by patient.", show: "no"}
  by_site: {caption: "Accuracy by site.", show: "no"}
  confusion: {caption: "The confusion matrix, with patients held out.", show: "no"}
  convergence: {caption: "How many beats GPSR coded, and for how many it did not converge.", show: folded}
figures:
  leak: {caption: "The leak control. Where shuffled labels score as well as true ones, the protocol measures recognition of the patient."}
  accuracy_by_site: {caption: "The paper's chart 1: accuracy by class."}
  confusion_matrix: {caption: "The confusion matrix, for one deal of the folds."}
  p_waves: {caption: "The P wave that Kistler's algorithm read in each recording, with where it was taken from."}
  preprocessing: {caption: "The paper's second figure 2: the raw and the preprocessed signal."}
  detector: {caption: "The paper's figure 3: the stages of the Pan-Tompkins detector."}
  coefficients: {caption: "The paper's figure 4: the sparse coefficients of a right and a left beat."}

# The paper's article. A statement with `if` is printed only while that holds, and `check` tests it.
name: Tachycardia focus
question: Does this atrial tachycardia start in the left or the right atrium?
lead: stage_1
background:
  - >-
    In focal atrial tachycardia, one spot in the heart's upper chambers, the atria, fires too fast. It is cured by ablation, which burns
    that spot through a catheter, and knowing where to look shortens the procedure. The paper reads first the atrium, and then one of nine sites, from the ECG.
  - >-
    Its 48 patients are private, and we know of no public ones, so its figures cannot be tested. We ran its method on 48 simulated patients.
    For real beats we used a stand-in: patients with bundle-branch block, in whom one side of the heart is activated first.
method:
  - >-
    The method writes each beat as a weighted sum of a few training beats, and gives it the label that has the most weight. For the atrium,
    it tests four unseen patients. For the site, it trains on 90% of each patient's beats, and tests on the same patients' other beats.
example: {cohort: bundle_branch, figure: coefficients, caption: "Two beats, each written as a weighted sum of training beats."}
front:
  published: "{{ claim('stage_1').published|pct }} correct"
  meaning: Kistler's rule is a published alternative, which we could not test against ablation.
findings:
  result:
    - - >-
        For the atrium, the paper reports {{ claim('stage_1').published|pct }} correct. On simulated patients we get
        {{ claim('stage_1')|interval }}, where guessing gets {{ claim('stage_1').chance|pct }}. Brackets hold the 95% interval. For the site, it
        reports {{ claim('stage_2').published|pct }}.
      - say: >-
          That test uses beats from patients that the method trained on. It scores {{ claim('stage_2')|interval }} here, and
          {{ claim('stage_2').chance|pct }} with random labels, so the score shows nothing.
        if: claim('stage_2').chance > claim('stage_2').score - 0.05
      - "On unseen simulated patients the site scores {{ held_out('stage_2')|interval }}; guessing gets {{ held_out('stage_2').chance|pct }}."
  firmness:
    - - >-
        Testing every patient once, instead of four at a time, gives {{ held_out('stage_1')|interval }} for the atrium, where guessing gets
        {{ held_out('stage_1').chance|pct }}.
      - say: "On simulated patients with two plainly different sites, our code scores {{ control('paper').score|pct }}."
        if: control('paper').passed
    - - >-
        {% set spread = row('fat_focus/simulated/spread', reading='standard deviation') %}The paper's five runs vary by
        {{ spread.published_points|decimals(2) }} points, which we read as a standard deviation. Five of ours vary by
        {{ spread.our_points|decimals(0) }} on average, and by as little as the paper's in
        {{ (100 * spread.share_reaching_published)|decimals(1) }}% of tries. Its patients may differ less than ours, or its runs may have shared them.
  explanation:
    - - >-
        Noise makes a patient harder to recognise. With noise as large as the signal, the paper's test of the site scores
        {{ departure('stage_2', 'noise_1').score|pct }} on the simulated patients, and {{ departure('stage_2', 'noise_1').shuffled|pct }} with
        random labels.
      - say: So a figure near the published one can arise with no knowledge of the site.
        if: departure('stage_2', 'noise_1').shuffled > claim('stage_2').published - 0.05
  carry_over:
    - - say: >-
          Real beats leak in the same way. On the stand-in, the side scores {{ claim('stage_1_beat_split', 'bundle_branch')|interval }} when
          each patient's beats are in both training and testing, and {{ held_out('stage_1', 'bundle_branch')|interval }} on unseen patients.
        if: claim('stage_1_beat_split', 'bundle_branch').score > held_out('stage_1', 'bundle_branch').score_high
  instead:
    - - >-
        The site shows in the P wave, the small wave that the atria make. Kistler's algorithm is a published clinical rule that reads it. We
        could not test it against ablation.
      - >-
        At fast rates the P wave hides in the beat before, so the rule answers for only {{ held_out('answered', '', 'rule')|interval }} of the
        simulated patients. In those {{ held_out('stage_1', '', 'rule').subjects }}, it gets the atrium in
        {{ held_out('stage_1', '', 'rule')|interval }}, where guessing gets {{ held_out('stage_1', '', 'rule').chance|pct }}.
      - >-
        {% set sinus = row('validation/p_waves', tried_on='sinus rhythm, LUDB 121-200 (held out)') %}In real normal rhythm, whose origin is
        known, it answers for {{ sinus.readable }} of {{ sinus.records }} recordings, and names the right site in {{ sinus.expected_site }}.
      - >-
        Our trainable model of the P wave answers for every simulated patient, and gets the atrium in
        {{ held_out('stage_1', '', 'best')|interval }}.
  useful:
    - - >-
        The tachycardia paper tests its nine sites on patients that it trained on. On simulated patients, that scores
        {{ departure('stage_2', 'beat_split').shuffled|pct }} even with random labels.
limits:
  - >-
    No method here has been tried on a real atrial tachycardia. Our simulator follows the same textbook as Kistler's rule, which flatters the
    rule. For the atrium we quote the paper's results section; its discussion gives a higher figure.
