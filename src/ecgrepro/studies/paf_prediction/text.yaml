# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: PAF prediction
paper: >-
  M. Sepehrinia and M. Pooyan, "Assessing Susceptibility to Atrial Fibrillation by Nonlinear Analyses of the Electrocardiogram Signal"
  (in Persian; our translation of the title), Shahed University, accepted in 2014. Our copy names no journal.
summary:
  - >-
    Do ten nonlinear features of five minutes of RR intervals tell people about to have paroxysmal AF from healthy people?
    The paper treats all 50 p records of afpdb as ending at an onset. Only half do; the others are at least 45 minutes from any
    episode. So beside the paper's question we ask two more: pre-onset against normal, and against the same subject's distant record.
  - >-
    With subjects held out, a duplicated recording counts once, and two further pairs of records are merged with the subjects
    that their beat shapes suggest.
methods: >-
  Other methods, on the learning set. Best counts recent premature atrial beats, with features and penalty chosen inside
  each fold; tuned chooses C and sigma inside each fold. Last sample is a shortcut: the size of the jump to a record's last sample.
method_names:
  best: Early atrial beats (ours)
  best_from_times: Early beats, from beat times alone (ours)
  last_sample: The file's last sample
arithmetic:
  - figures: the sensitivity and specificity at five minutes
    printed: "96.65 90.22"
    totals: {50: 50 recordings in each group}
    innocent: They may be means over folds of unequal size, or over several runs.
own_cohort:
  questions: {accuracy_5min: Paroxysmal AF or normal}
  signal_caption: the RR intervals of the last five minutes
  method: >-
    Ten nonlinear features of the last five minutes of RR intervals (recurrence, Poincaré, entropy, correlation dimension and
    Lyapunov exponent) went to an SVM with a Gaussian kernel
# Each task of the leaderboard: what its records and classes mean, what a score cannot show, and how many patients it tests.
questions:
  afpdb:
    question: Does this person have paroxysmal AF?
    meaning: >-
      Each record is half an hour in two leads, without AF. Paf means that the person has paroxysmal AF, whether or not an episode is
      near.
    limits: >-
      The two groups may differ in age and health, and half of the normal records have coarser voltage steps than any other, so a score
      need not be about AF. Many files end in a spike, more often
      those of people without AF; only its shortcut is given that sample.
    patients: 47
  afpdb_onset:
    question: Is an episode of AF about to start?
    meaning: >-
      Each record is half an hour in two leads, without AF. A pre-onset record ends where an episode starts; the others are 45 minutes
      from any.
    limits: Half of the records come from people without AF, so a score partly tells who has it, not when.
    patients: 47
  event_1:
    question: Does this person have paroxysmal AF? (the 2001 challenge)
    meaning: >-
      Each record is half an hour in two leads, without AF. Paf means that the person has paroxysmal AF, whether or not an episode is
      near. A person's answer is the mean score of their two records.
    limits: The test set has been public since 2001, and has been scored many times.
    patients: 50
  event_2:
    question: Which of a patient's two records comes just before AF? (the 2001 challenge)
    meaning: >-
      Each record is half an hour in two leads, without AF. A pre-onset record ends where an episode starts; the others are 45 minutes
      from any.
    limits: One of the two is known to precede AF, which no monitor knows. The test set has been public since 2001.
    patients: 28
  ltafdb:
    question: In a patient with AF, is an episode about to start?
    meaning: Each record is half an hour of beat times. It ends at an onset, or is 45 minutes from any AF in the same patient.
    limits: There is no signal. The last minute may hold the first beats of AF, and the AUC says nothing of false alarms a day.
    patients: 29
tables:
  table1: {caption: "The paper's table 1, for the last five minutes: mean ± SD, Hedges' g against normal, and whether the direction agrees with the paper's."}
  early_beats: {caption: "On the paper's own question, with patients held out: our count of early atrial beats (first) against the paper's method (second)."}
  comparators: {caption: "The other groups' figures in the paper's table 4, as it quotes them. They differ in their questions and records.", show: folded}
  permutation_test: {caption: "The shuffle test: the method's score with patients held out, beside its mean on shuffled labels."}
  plus_minus: {caption: "The paper does not define the ± of its table 1. Our standard deviation over the paper's, if ± is a standard deviation and if it is a variance."}
  spread: {caption: "The paper's SVM on the seven features for which table 1 gives an SD. Simulated rows are drawn as independent normal values, with our means and spreads, or with the paper's, taking its ± for a standard deviation."}
  kernel: {caption: "The kernel's value for the usual pair of records, under each scaler; no label is used. Outside 0.01 to 0.99 a reading is degenerate. The default is the scaler nearest to 0.61, where sigma is the usual distance."}
  table3: {caption: "The paper's table 3.", show: "no"}
  questions: {caption: "The two questions that the paper meant to ask.", show: "no"}
  embedding: {caption: "Do the paper's delay and dimension hold, record by record?"}
  undefined: {caption: "Undefined values, over all windows. A feature that stays undefined is imputed inside the fold."}
  beat_agreement: {caption: "Our beats against the supplied, unaudited .qrs files at 150 ms, worst records first.", rows: 8}
figures:
  stages: {caption: "One record on its way through the method: its beats, the time between them, and each interval against the one before."}
  gap: {caption: "Left: each record's ratio of short-term to long-term variability (SD1/SD2), beside the paper's table 1. Right: accuracy in each five-minute window, beside the paper's."}
  poincare: {caption: "Poincaré plots, with SD1 and SD2."}
  recurrence: {caption: "Recurrence plots of the same two RR series."}
  embedding_choice: {caption: "Mutual information and false nearest neighbours, over all records."}
# Cohorts that answer another question than the paper's tables, and the models that ship with the package.
carry_over:
  summary:
    - >-
      The models that afpdb's learning set trained are frozen, and applied to other patients (protocol external). ltafdb has no signals
      here, so best is its design for beat times. That design is also trained on all three learning databases, with subjects held out;
      its candidate features were drawn up with those databases in view, so only the 2001 test set is wholly new to it.
    - >-
      Read the contrasts within ltafdb's patients first: one between two databases can be won by telling the recorders apart.
      Whether afpdb shares patients with ltafdb is unknown.
  shipped: {paper: results/paf_prediction/final/model-paper.json, best: results/paf_prediction/final/model-best.json}
  cohorts:
    afpdb_test:
      title: The 2001 challenge's test set
      claims: The two events. Best reads the signal and learned from afpdb alone; best from times learned from all three databases. Last sample is a shortcut.
      tables:
        events: "The same as counts. The challenge's records are 41 of 50 and 22 of 28."
      hidden: [predictions, features]
    ltafdb:
      title: ltafdb's Holter records
      claims: >-
        Windows that end at an onset, against the same patients' windows far from any AF. Ending them early shows how much of a score
        is owed to the last minutes, in which the first beats of AF could lie.
      tables:
        windows: The windows, by the clear time that an onset must follow.
        alarms: >-
          Each model slid over the time outside AF, with its threshold set on the other patients. Beside the share of onsets warned of are
          those of two random alarms that fire as often: over all patients, and in each patient.
        alarm_curve: >-
          Our model asked every 30 s, frozen and trained for the task. An alarm warns for the horizon, and is true if an onset falls within it.
          Each patient's threshold allows so many false alarms a day on the other patients.
      figures:
        warnings: >-
          The share of onsets that an alarm warns of, against its false alarms a day. The random alarms sound as often as the trained
          model: over all patients, and in each patient.
        day: One patient's day. Of those with two onsets or more, this one is longest out of AF.
      hidden: [predictions, features]

# The paper's article. A statement with `if` is printed only while that holds, and `check` tests it.
name: AF prediction
question: Can five minutes of normal rhythm reveal who is prone to atrial fibrillation?
lead: accuracy_5min
tasks: [afpdb, event_2, ltafdb]
background:
  - >-
    Paroxysmal atrial fibrillation (AF) comes and goes, so an ECG often misses it. The paper looks for its traces in normal rhythm, from
    the times between heartbeats alone.
  - >-
    It uses the public recordings of a 2001 challenge: 50 half-hours from patients, and 50 from people without AF. It treats each patient's
    recording as ending just before an episode, although only half of them do.
method:
  - >-
    The method finds the beats, and takes ten measures of how irregular and unpredictable their timing is over five minutes. A support
    vector machine, a standard classifier, learns from three quarters of the recordings and is tested on the rest.
example: {cohort: afpdb, figure: stages, caption: "One recording: its beats, the time between them, and each interval against the one before."}
front:
  published: "{{ claim('accuracy_5min').published|pct }} correct"
  ours: "{{ claim('accuracy_5min')|interval }}; guessing gets {{ claim('accuracy_5min').chance|pct }}"
  meaning:
    say: Counting early atrial beats scores about the same. As an alarm, it misses most episodes.
    if: >-
      row('paf_prediction/afpdb/early_beats').difference|abs < 0.05
      and row('paf_prediction/ltafdb/alarm_curve', method='best', horizon_minutes=5, allowed_a_day=10).warned_high < 0.5
findings:
  result:
    - - >-
        The paper reports {{ claim('accuracy_5min').published|pct }}. It calls that positive predictivity, but it is the mean of its
        sensitivity and specificity, so we compare accuracy with it. We get {{ claim('accuracy_5min')|interval }}, and
        {{ held_out('accuracy_5min')|interval }} on unseen people. Brackets hold the 95% interval.
      - say: The method beats shuffled labels, so it has some skill, but we could not reproduce the figure.
        if: claim('accuracy_5min').verdict == 'not reproduced' and held_out('accuracy_5min').against_chance == 'above'
  firmness:
    - - >-
        The best of our {{ readings('accuracy_5min').readings }} readings of the paper gives {{ readings('accuracy_5min').most_generous|pct }}.
      - say: "On simulated patients with a plain effect, our code scores {{ control('paper').score|pct }}."
        if: control('paper').passed
      - say: >-
          Four of the ten measures (Lmax, DET, ApEn and LLE) differ between the groups in the opposite direction from the paper's table 1.
        if: >-
          [row('paf_prediction/afpdb/table1', feature='Lmax').paf_agrees, row('paf_prediction/afpdb/table1', feature='DET').paf_agrees,
          row('paf_prediction/afpdb/table1', feature='ApEn').paf_agrees, row('paf_prediction/afpdb/table1', feature='LLE').paf_agrees]
          == ['no'] * 4
    - - >-
        The paper also concludes that the ratio of short-term to long-term variability (SD1/SD2) is under 0.5 in people without AF. That holds in
        {{ claim('normal_ratio')|interval }} of their recordings. As a test for AF, that one limit scores {{ claim('ratio_tells')|interval }}.
  explanation:
    - - >-
        Premature beats, which come early, make a rhythm look irregular, and are often removed before such an analysis. Removing them from
        the people without AF alone raises our score to {{ departure('accuracy_5min', 'normals_cleaned').score|pct }}. Removing them from
        both groups gives {{ departure('accuracy_5min', 'both_cleaned').score|pct }}.
      - say: >-
          Cleaning also brings the healthy group's ratio from {{ departure('SD1/SD2, normal', 'none').score|decimals }} to
          {{ departure('SD1/SD2, normal', 'cleaned').score|decimals }}; the paper has {{ departure('SD1/SD2, normal', 'none').published|decimals }}.
        if: (departure('SD1/SD2, normal', 'cleaned').score - departure('SD1/SD2, normal', 'cleaned').published)|abs < 0.05
      - say: Nothing else that we tried comes as close.
        if: >-
          departure('accuracy_5min', 'normals_cleaned').score > [departure('accuracy_5min', 'windows').score,
          departure('accuracy_5min', 'tuned').score, departure('accuracy_5min', 'trained').score]|max
  carry_over:
    - - >-
        We froze the trained model and gave it the challenge's test set. It picks which of a patient's two recordings comes just before AF in
        {{ claim('event_2', 'afpdb_test', 'paper', 'external')|interval }} of patients.
      - say: That could be chance.
        if: claim('event_2', 'afpdb_test', 'paper', 'external').against_chance != 'above'
    - - >-
        The two groups were not recorded alike. Half of the recordings without AF are stored in coarser voltage steps than any patient's, and
        that alone scores {{ ranked('afpdb', 'gain')|interval }} on the paper's question. The method reads only beat times, but its groups may
        differ in more than AF.
      - >-
        Many files also end in a spike, more often in people without AF. That one sample scores {{ held_out('accuracy_5min', '', 'last_sample')|interval }},
        and we hide it from every other method.
  instead:
    - - >-
        {% set gain = row('paf_prediction/afpdb/early_beats') %}Our own model counts recent premature beats from the atria. On the paper's
        question it scores {{ held_out('accuracy_5min', '', 'best')|interval }} on unseen people, a difference of {{ gain.difference|points }} points
        ({{ gain.difference_low|points }} to {{ gain.difference_high|points }}).
      - say: So neither is shown to be better.
        if: row('paf_prediction/afpdb/early_beats').difference_low < 0 < row('paf_prediction/afpdb/early_beats').difference_high
      - >-
        In the test set, it picks the recording before AF in {{ claim('event_2', 'afpdb_test', 'best', 'external')|interval }} of patients. The
        mean heart rate alone does so in {{ ranked('event_2', 'mean_rate')|interval }}.
    - - say: Frozen and tried on day-long recordings, it has no lead over the paper's method five minutes before an episode.
        if: >-
          claim('holter_auc_5min_early', 'ltafdb', 'best', 'external').score
          < claim('holter_auc_5min_early', 'ltafdb', 'paper', 'external').score + 0.02
      - >-
        {% set alarm = row('paf_prediction/ltafdb/alarm_curve', method='best', horizon_minutes=5, allowed_a_day=10) %}As an
        alarm that is wrong ten times a day, it warns of {{ alarm.warned|pct }} ({{ alarm.warned_low|points }}–{{ alarm.warned_high|pct }}) of
        episodes within five minutes. A random alarm warns of {{ alarm.warned_at_random|pct }}.
  useful:
    - - >-
        AF prediction scores {{ departure('accuracy_5min', 'normals_cleaned').score|pct }} if premature beats are removed from the healthy
        group alone. That is a hypothesis about the gap, and does not show what the authors did.
limits:
  - >-
    The paper does not give every setting, and its authors may have chosen differently. Our own model was designed with the learning
    recordings in view. We cannot tell whether the day-long recordings share patients with the challenge's.
