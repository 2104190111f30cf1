# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: AF termination
paper: >-
  S. Mihandoost, "Atrial Fibrillation Classification Using PiCA-ESN Algorithm and Stockwell Transform" (in Persian), Urmia University of
  Technology, undated. Our copy names no journal.
summary:
  - >-
    From one minute of two leads, will the fibrillation go on for an hour (N), end within a minute (S), or end within a second (T)?
    The paper extracts f-waves with an echo state network, takes 17 features a lead from their Stockwell map, and lets an SVM,
    a perceptron and AdaBoost vote.
  - >-
    aftdb does not name its patients. Each minute's subject is the Holter record of ltafdb whose RR series it matches. All ten
    patients of set B are also in the learning set; the held-out protocol drops the tested patient from training.
methods: >-
  Other methods beside the paper's. Best is our own, fixed on the learning set. Petrutiu and alcaraz are those groups' one-number methods on
  our cancellation, and the rule is the first of them. Langley, xi and hayn use those groups' own thresholds. Beside these five stands that
  group's own figure. Cut time is a shortcut: the time from the last beat to the end of the file. The kernels and pooled folds (ten, over learning
  and test records together) are things that the paper mentions without a figure.
method_names:
  rule: Peak f-wave frequency
  best: F-waves and rhythm (ours)
  langley: Langley's threshold, on our f-waves
  xi: Xi's threshold, on our f-waves
  hayn: Hayn's threshold, on our f-waves
  slower_in_pairs: Slower last second, in pairs (ours)
  cut_time: Where the file was cut
  cut_time_in_pairs: Where the file was cut, in pairs
arithmetic:
  - figures: the sensitivities in table 3
    printed: "100 93"
    totals: {14: the 14 such recordings of the official answers, 15: the 15 that the paper states}
    innocent: The paper may have used other labels than the official answers.
  - figures: the specificities in table 3
    printed: "87 80 100"
    totals: {16: the 16 such recordings of the official answers, 15: the 15 that the paper states}
    innocent: The paper may have used other labels than the official answers.
own_cohort:
  questions: {set_a: Goes on (N) or ends at once (T), set_b: Ends within a minute (S) or at once (T), segments: Ends or goes on by 4 s segment}
  rule: A threshold on the f-waves' frequency
  signal_caption: the extracted f-waves
  method: >-
    The f-waves of two leads were extracted with an echo state network. Seventeen statistics a lead of their Stockwell map went to
    a vote of an SVM, a perceptron and AdaBoost
# Each task of the leaderboard: what its records and classes mean, what a score cannot show, and how many patients it tests.
questions:
  set_a:
    question: Will this episode of AF stop within a second, or last an hour?
    meaning: Each record is one minute of AF in two leads. After N, AF goes on for an hour; after T, it stops within a second.
    limits: >-
      Every N comes from a day that is about 98% AF or more, and every T from one that is at most 93% AF, so a high score may only tell
      sustained from paroxysmal AF. There are 20 records to learn from, and the test set has been public since 2004. Patients are inferred.
    patients: 29
  set_b:
    question: Will this episode of AF stop within a second, or within a minute?
    meaning: Each record is one minute of AF in two leads. After S, AF stops within a minute; after T, within a second.
    limits: >-
      The time from the last beat to the end of the file gives much of the answer away. A method in pairs knows that one of a patient's two
      records is T, which no monitor knows. The ten tested patients are also in the learning set, so each is left out of it for its own records.
    patients: 10
tables:
  separation: {caption: "On the learning set: how well each feature alone orders N and T (AUC, in its better direction, so that noise gives about 0.6), and its rank correlation with the peak frequency.", rows: 7}
  controls: {caption: "Two published methods of other groups, as a control.", show: "no"}
  permutation_test: {caption: "The shuffle test: the method's score with patients held out, beside its mean on shuffled labels."}
  outside: {caption: "The rank correlation between the features of the two other groups' methods.", show: folded}
  table2: {caption: "The paper's table 2: PiCA-ESN against average beat subtraction, with the SVM on set A."}
  table3: {caption: "The paper's table 3: each classifier, and their vote (set_a), on set A. T is positive.", show: folded}
  table4: {caption: "The paper's table 4: the vote on both test sets.", show: folded}
  table5: {caption: "The paper's table 5: each 4 s segment of the first N and the first T record, with the perceptron's output.", show: folded}
  table6: {caption: "The paper's table 6: 4 s segments of the learning set, S and T against N; with the standard deviation over the folds."}
  extractors: {caption: "Whether PiCA-ESN (first) beats average beat subtraction (second), with the SVM on set A."}
  comparators: {caption: "The other groups' figures in the paper's tables 4 and 6, as it quotes them. For Cantini and Logan on set B, the organisers' pages give 90%.", show: folded}
  trimmed: {caption: "Whether a method leans on where the files were cut: its score on the records as they are (first), and on records that all end 0.2 s after a beat (second). Each interval is for one comparison alone."}
  pairs: {caption: "The S and T records are paired by their median beats, without any label. This is how often a record gets one of its own patient.", show: folded}
  peak_frequencies: {caption: "Peak f-wave frequency at 4-9 Hz in the learning set, beside what Petrutiu and others measured on aftdb.", show: folded}
figures:
  stages: {caption: "The paper's figure 1: the ECG, its f-waves and their Stockwell map."}
  extractors: {caption: "The paper's figure 2: PiCA-ESN beside average beat subtraction, on one scale."}
  frequencies: {caption: "Peak f-wave frequency of each learning record, by class and extraction method."}
# Cohorts that answer another question than the paper's tables, and the models that ship with the package.
carry_over:
  shipped: {paper: results/af_termination/aftdb/model-paper.json, best: results/af_termination/aftdb/model-best.json, rule: results/af_termination/aftdb/model-rule.json}

# The paper's article. A statement with `if` is printed only while that holds, and `check` tests it.
name: AF termination
question: Will this episode of atrial fibrillation stop at once, or last an hour?
lead: set_a
tasks: [set_a, set_b]
background:
  - >-
    In atrial fibrillation (AF), the upper chambers of the heart quiver instead of beating. Some episodes stop by themselves. A doctor who
    knew which could spare those patients a drug or a shock. The paper predicts it from one minute of two ECG leads.
  - >-
    It uses the public recordings of a 2004 challenge, with 30 to learn from and two test sets. Set A asks whether AF stops within a second or
    lasts an hour. Set B asks whether it stops within a second or within a minute.
method:
  - >-
    The method removes the heartbeats from the ECG with a randomly built neural network. What is left are the f-waves, the small ripples of
    the fibrillation. It maps their frequencies over time, takes 17 measurements a lead from that map, and lets three classifiers vote.
example: {cohort: aftdb, figure: stages, caption: "One recording: its two leads, their f-waves, and the map of frequency over time."}
front:
  published: "{{ claim('set_a').published|pct }} correct"
  ours: "{{ claim('set_a')|interval }}; guessing gets {{ claim('set_a').chance|pct }}"
  meaning:
    say: >-
      The frequency of the fibrillation alone gets {{ ranked('set_a', 'rule')|interval }}, but we chose it after many looks at these patients.
    if: held_out('set_a', '', 'rule').against_chance == 'above'
findings:
  result:
    - - >-
        The paper reports {{ claim('set_a').published|pct }} correct on both test sets. We get {{ claim('set_a')|interval }} on set A, where
        guessing gets {{ claim('set_a').chance|pct }}, and {{ claim('set_b')|interval }} on set B. Brackets hold the 95% interval.
      - say: So we could not reproduce either figure.
        if: claim('set_a').verdict == claim('set_b').verdict == 'not reproduced'
      - say: The method has some skill on set A, and none that we can see on set B.
        if: held_out('set_a').against_chance == 'above' and held_out('set_b').against_chance != 'above'
  firmness:
    - - >-
        That score comes from a repaired method. Read literally, the paper's network removes the f-waves along with the beats, and scores at most
        {{ readings('set_a', {'af_termination.features.reference': 'raw_component'}).highest|pct }} on set A. The best of our
        {{ readings('set_a').readings }} readings of the paper gives {{ readings('set_a').most_generous|pct }}.
      - >-
        {% set gain = row('af_termination/aftdb/extractors') %}The network is the paper's own contribution. With one classifier, it scores
        {{ gain.first|pct }}, and plainly subtracting the average beat scores {{ gain.second|pct }}. Before rounding, the gain is {{ gain.difference|points }} points
        ({{ gain.difference_low|points }} to {{ gain.difference_high|points }}).
      - say: So the repaired network is the better.
        if: row('af_termination/aftdb/extractors').difference_low > 0
    - - >-
        As a check on our f-waves, we applied three other groups' published thresholds. They score {{ claim('set_a', '', 'langley').score|pct }},
        {{ claim('set_a', '', 'xi').score|pct }} and {{ claim('set_a', '', 'hayn').score|pct }} on set A, where those groups report
        {{ claim('set_a', '', 'langley').published|pct }}, {{ claim('set_a', '', 'xi').published|pct }} and {{ claim('set_a', '', 'hayn').published|pct }}.
      - say: So nothing suggests that our f-waves are poorer than theirs.
        if: >-
          claim('set_a', '', 'langley').score_high >= claim('set_a', '', 'langley').published
          and claim('set_a', '', 'xi').score_high >= claim('set_a', '', 'xi').published
          and claim('set_a', '', 'hayn').score_high >= claim('set_a', '', 'hayn').published
      - >-
        The challenge's winner, Petrutiu, reached {{ claim('set_a', '', 'petrutiu').published|pct }} with more criteria than the frequency.
  explanation:
    - - >-
        We tried letting the test answers into the method. Choosing its settings by the test score gives
        {{ departure('set_a', 'tuned').score|pct }} on set A and {{ departure('set_b', 'tuned').score|pct }} on set B.
      - say: Training on the test recordings as well gives the published figures, and it does so with random labels too.
        if: >-
          departure('set_a', 'trained').score == departure('set_b', 'trained').score == departure('set_a', 'trained').shuffled == 1
  carry_over:
    - - >-
        That is untested. The Long-Term AF Database, CPSC 2021, SHDB-AF and IRIDIA-AF would serve, and we have not run them.
    - - >-
        Set A compares patients as much as episodes. Every episode that lasts comes from a day that is about 98% AF or more, and every one that stops
        from a day that is at most 93% AF. A high score may only tell sustained AF from AF that comes and goes.
    - - >-
        Where each file was cut gives answers away. The time from the last beat to the file's end scores
        {{ held_out('set_a', '', 'cut_time')|interval }} on set A and {{ held_out('set_b', '', 'cut_time')|interval }} on set B. Comparing a
        patient's two recordings raises the latter to {{ held_out('set_b', '', 'cut_time_in_pairs')|interval }}.
      - say: The paper's method, and the two that we offer below, score about the same when every file is trimmed to just after a beat.
        if: >-
          [row('af_termination/aftdb/trimmed', claim='set_a', method='paper').difference,
          row('af_termination/aftdb/trimmed', claim='set_b', method='paper').difference,
          row('af_termination/aftdb/trimmed', claim='set_a', method='rule').difference,
          row('af_termination/aftdb/trimmed', claim='set_b', method='rule').difference,
          row('af_termination/aftdb/trimmed', claim='set_a', method='best').difference,
          row('af_termination/aftdb/trimmed', claim='set_b', method='best').difference,
          row('af_termination/aftdb/trimmed', claim='set_b', method='slower_in_pairs').difference]|map('abs')|max < 0.06
  instead:
    - - >-
        Slow f-waves tend to stop. A threshold on their peak frequency scores {{ ranked('set_a', 'rule')|interval }} on set A, and needs only
        one lead. We chose it after many looks at that set, so expect less elsewhere.
      - say: It is no better than guessing on set B.
        if: held_out('set_b', '', 'rule').against_chance != 'above'
      - >-
        On set B, pairing the recordings by the shape of their beats, and picking the one whose last second is slower, scores
        {{ ranked('set_b', 'slower_in_pairs')|interval }}. That too was chosen after many looks.
  useful:
    - - >-
        The AF challenge's test set B can be answered with no physiology: where each file was cut scores
        {{ held_out('set_b', '', 'cut_time_in_pairs')|interval }} on a patient's two recordings. Its set A may only tell sustained AF from AF that comes and goes.
limits:
  - >-
    The paper does not give every setting, and its authors may have chosen differently. The database does not name its patients, so we
    inferred them from the beats. Set B's patients are also among the learning recordings.
