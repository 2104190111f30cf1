title: AF termination
paper: S. Mihandoost, "Atrial Fibrillation Classification Using PiCA-ESN Algorithm and Stockwell Transform".
summary:
  - >-
    From one minute of two leads, will the fibrillation go on for an hour (N), end within a minute (S), or end within a second (T)?
    The paper extracts f-waves with an echo state network, takes 17 features a lead from their Stockwell map, and lets an SVM,
    a perceptron and AdaBoost vote.
  - >-
    aftdb does not say which test records belong to whom. Subjects are inferred from beat shape, and the held-out protocol drops
    from training the learning patient who is inferred to match the tested record. The matches are in the table of records.
methods: >-
  Our strongest method (best) beside the paper's, and the best entry of the 2004 challenge. Its design was fixed on the
  learning set before a test set was scored.
tables:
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
