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
  peak_frequencies: {caption: "Peak f-wave frequency at 4-9 Hz in the learning set, beside what Petrutiu and others measured on aftdb.", show: folded}
figures:
  stages: {caption: "The paper's figure 1: the ECG, its f-waves and their Stockwell map."}
  extractors: {caption: "The paper's figure 2: PiCA-ESN beside average beat subtraction, on one scale."}
  frequencies: {caption: "Peak f-wave frequency of each learning record, by class and extraction method."}
# Cohorts that answer another question than the paper's tables, and the models that ship with the package.
carry_over:
  shipped: {paper: results/af_termination/aftdb/model-paper.json, best: results/af_termination/aftdb/model-best.json, rule: results/af_termination/aftdb/model-rule.json}
