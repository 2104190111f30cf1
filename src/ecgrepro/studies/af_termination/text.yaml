# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: AF termination
paper: S. Mihandoost, "Atrial Fibrillation Classification Using PiCA-ESN Algorithm and Stockwell Transform".
summary:
  - >-
    From one minute of two leads, will the fibrillation go on for an hour (N), end within a minute (S), or end within a second (T)?
    The paper extracts f-waves with an echo state network, takes 17 features a lead from their Stockwell map, and lets an SVM,
    a perceptron and AdaBoost vote.
  - >-
    aftdb does not name its patients. Each minute's subject is the Holter record of ltafdb whose RR series it matches. All ten
    patients of set B are also in the learning set; the held-out protocol drops the tested patient from training.
methods: >-
  Other methods beside the paper's, and the best entry of the 2004 challenge. Best is our own, fixed on the learning set. Petrutiu and
  alcaraz are those groups' one-number methods on our cancellation, each beside its own authors' figure; the rule is the first of them. The kernels and pooled folds (ten, over learning and test
  records together) are things that the paper mentions without a figure.
arithmetic:
  - figures: the sensitivities in table 3
    printed: "100 93"
    totals: {14: the official 14 T records, 15: the 15 that the paper states}
    innocent: The paper may have used other labels than the official answers.
  - figures: the specificities in table 3
    printed: "87 80 100"
    totals: {16: the official 16 N records, 15: the 15 that the paper states}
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
    limits: There are 20 records to learn from, and the test set has been public since 2004. Patients are inferred.
    patients: 29
  set_b:
    question: Will this episode of AF stop within a second, or within a minute?
    meaning: Each record is one minute of AF in two leads. After S, AF stops within a minute; after T, within a second.
    limits: The ten tested patients are also in the learning set, so each is left out of it for its own records.
    patients: 10
tables:
  separation: {caption: "On the learning set: how well each feature alone orders N and T (AUC, in its better direction, so that noise gives about 0.6), and its rank correlation with the peak frequency.", rows: 7}
  controls: {caption: "Two published methods of other groups, as a control on real data.", show: "no"}
  permutation_test: {caption: "The shuffle test: the method's accuracy with patients held out, beside its mean on shuffled labels."}
  outside: {caption: "The rank correlation between the features of the two other groups' methods.", show: folded}
  table2: {caption: "The paper's table 2: PiCA-ESN against average beat subtraction, with the SVM on set A."}
  table3: {caption: "The paper's table 3: each classifier, and their vote (set_a), on set A. T is positive.", show: folded}
  table4: {caption: "The paper's table 4: the vote on both test sets.", show: folded}
  table5: {caption: "The paper's table 5: each 4 s segment of the first N and the first T record, with the perceptron's output.", show: folded}
  table6: {caption: "The paper's table 6: 4 s segments of the learning set, S and T against N; pooled, and as mean ± SD over folds."}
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
example: {cohort: aftdb, figure: stages, caption: "A real recording: its two leads, their f-waves, and the map of frequency over time."}
front:
  published: "{{ claim('set_a').published|pct }} correct"
  ours: "{{ claim('set_a')|spread }}; guessing gets {{ claim('set_a').chance|pct }}"
  meaning:
    say: "Use the frequency of the fibrillation alone. It gets {{ ranked('set_a', 'rule').value|pct }}."
    if: ranked('set_a', 'rule').value > claim('set_a').spread_mean
findings:
  result:
    - - >-
        The paper reports {{ claim('set_a').published|pct }} correct on both test sets. On set A we get {{ claim('set_a')|spread }}, as
        the mean and the range of our repeats; guessing gets {{ claim('set_a').chance|pct }}. On set B we get {{ claim('set_b')|spread }}.
      - say: So we could not reproduce either figure.
        if: claim('set_a').verdict == claim('set_b').verdict == 'not reproduced'
      - say: The method has some skill on set A, and none that we can see on set B.
        if: claim('set_a').low > claim('set_a').chance and claim('set_b').spread_mean <= claim('set_b').chance
  firmness:
    - - >-
        Each repeat draws new random starting points for the classifiers, and one of five random networks. The test sets are small too:
        our default run scores {{ claim('set_a').value|pct }} on set A, with a 95% interval of {{ claim('set_a').low|pct }} to
        {{ claim('set_a').high|pct }}.
      - >-
        The paper also leaves settings open. We tried {{ readings('set_a').readings }} combinations, and the best gives
        {{ readings('set_a').most_generous|pct }} on set A and {{ readings('set_b').most_generous|pct }} on set B.
    - - say: >-
          Our code can find an effect: on simulated patients whose f-waves plainly differ, it scores {{ control('paper').value|pct }}.
        if: control('paper').passed
      - >-
        On the real set A, our versions of two other groups' methods score {{ claim('set_a', '', 'petrutiu').value|pct }} (Petrutiu, who
        reports {{ claim('set_a', '', 'petrutiu').published|pct }}) and {{ claim('set_a', '', 'alcaraz').value|pct }} (Alcaraz, who reports
        {{ claim('set_a', '', 'alcaraz').published|pct }}).
      - say: We fall short of both, so our f-waves may be somewhat poorer than theirs.
        if: >-
          claim('set_a', '', 'petrutiu').value < claim('set_a', '', 'petrutiu').published
          and claim('set_a', '', 'alcaraz').value < claim('set_a', '', 'alcaraz').published
      - say: The two measure nearly the same thing, so they count as one check.
        if: row('af_termination/aftdb/outside').rank_correlation|abs > 0.9
  explanation:
    - - >-
        We tried several ways of letting the test answers into the method. Choosing its settings by the test score gives
        {{ departure('set_a', 'tuned').value|pct }} on set A and {{ departure('set_b', 'tuned').value|pct }} on set B. Choosing its
        measurements that way gives {{ departure('set_a', 'selected').value|pct }} and {{ departure('set_b', 'selected').value|pct }}.
      - say: Training on the test recordings as well gives the published figures, and it does so with random labels too.
        if: >-
          departure('set_a', 'trained').value == departure('set_b', 'trained').value == departure('set_a', 'trained').shuffled == 1
  carry_over:
    - - >-
        We know of no second public set of this kind, so that is untested. Set B's patients also appear among the learning recordings.
        With each one left out of training, set B scores {{ held_out('set_b')|spread }}.
  instead:
    - - >-
        Slow f-waves tend to stop. A threshold on their peak frequency, after Petrutiu, scores {{ ranked('set_a', 'rule')|interval }} on
        set A, with its 95% interval in brackets. It also works from a single lead.
      - say: It is simpler than the paper's method, but so few patients cannot show that it is better.
        if: ranked('set_a', 'rule').low < ranked('set_a', 'paper').value
      - say: On set B it is no better than guessing, and nor is our own model.
        if: ranked('set_b', 'rule').low < 0.5 and ranked('set_b', 'best').low < 0.5
limits:
  - >-
    The paper does not give every setting, and its authors may have chosen differently. The database does not name its patients, so we
    inferred them from the beats. We have scored these test sets hundreds of times, which flatters any method that we now recommend.
