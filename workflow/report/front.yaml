# The report's text that belongs to no one paper. Each paper's is in its text.yaml.
title: Which claims of five ECG papers hold?
opening: We rebuilt each paper's method, and ran it on the paper's own data where that is public.
columns: [The question, The paper, We found, Verdict, If you would use it]
untested: Not tested
key: "Brackets hold the 95% interval: the scores that the data cannot rule out."
# The key explains only those verdicts that the table has.
verdicts:
  not reproduced: Not reproduced means that the published figure is above our interval.
  consistent: Consistent means that the score beats chance, and our interval reaches any published figure.
  inconclusive: Inconclusive means that our interval reaches any published figure, but the score is not shown to be above chance.
  not testable: Not testable means that we lack the paper's patients.
figure: Each testable paper's main result.
untested_figure: Our main score for each paper's method. None of them tests the paper.
changed: "These results were made with other settings than the defaults:"
demo: "This is the demo. Every patient here is simulated, so nothing on this page tests a paper's claim."
demo_opening: We rebuilt each paper's method from its text. The demo runs each one on simulated patients.
demo_columns: [The question, The paper, On simulated patients, Verdict, If you would use it]
demo_meaning: The workflow runs. The real data gives the findings.
demo_article: The question and the method below describe the full study. The figures and scores are the demo's.
sections:
  explanation: What would give the published number?
  carry_over: Does it carry over to other patients?
  instead: What are the alternatives?
origins:
  real: The recording is real.
  stand-in: The recording is real, from a stand-in patient.
  simulated: The recording is simulated.
interactive: "A run also writes this figure as a page, on which you can turn it yourself:"
result_figure: Our scores, with their 95% intervals. Where a method leaves something to chance, its score is the mean over repeats.
explanation_figure: >-
  The score under each departure from a sound protocol, on the true labels and on labels shuffled between patients. A row that
  repeats a result from above has its score; each of the others is one run. These are hypotheses, formed after seeing the data.
  None shows what the authors did.
explanation_table: >-
  Each departure from a sound protocol, with its score on true labels and on shuffled ones. A row that repeats a claim has that
  claim's score; each of the others is one run.
methods_figure: Each method on the same unseen patients, with each task's best shortcut. The leaderboard has more.
again: This command makes this page, with every table and figure behind it.
again_one: >-
  This command makes this page, with every table and figure behind it. The target "all" makes a fuller one, which also has the
  controls, the sweeps and the explanations.
beside: Our score, with its 95% interval in brackets. Subjects is the number of patients tested.
leaderboard:
  title: Which method does best?
  opening: >-
    Each task is one question about one set of patients. Every method that we ran gets the same splits, and is never trained on a
    patient that it is tested on.
  reading:
    - >-
      Methods are listed from the highest score down. Brackets hold the 95% interval, the range of true scores that so few patients
      cannot rule out. Where intervals overlap widely, the order may be luck. On each bar from 0 to 100%, a black line marks guessing.
    - >-
      Accuracy is the share of right answers. The AUC is how often a positive record outscores a negative one, so 50% is chance.
  kinds_caption: The kinds of method.
  kinds:
    paper: {kind: Replication, meaning: "The paper's method, as we rebuilt it."}
    ours: {kind: Alternative, meaning: "A published rule or a model of ours, which we ran."}
    baseline:
      kind: Baseline
      meaning: >-
        A standard classifier on the paper's own features. Where a standard classifier does as
        well as the paper's, the paper's adds nothing.
    shortcut:
      kind: Shortcut
      meaning: >-
        It uses no physiology, or only the mean heart rate. Where one does as well as a method, that method may have learned nothing
        more. Each task shows the best of several, which flatters it.
    published: {kind: Reported, meaning: "Another group's own figure, with no interval. We did not rerun it. Each is that group's best of several tries, so it flatters."}
    own: {kind: Yours, meaning: A method of your own.}
  # A study's `method_names` adds to these.
  methods:
    paper: The paper's method
    best: Our model
    rule: A simple rule
    logistic: Logistic model
    forest: Random forest
    gain: The recorder's gain
    noise_level: Level of noise
    mean_rate: Mean heart rate
  yours:
    - caption: Any scikit-learn classifier can be scored on any task. The line under each table above loads that task.
      language: python
      command: |-
        from sklearn.ensemble import RandomForestClassifier
        from ecgrepro import evaluate, load_task

        task = load_task("af_termination/set_a")
        print(evaluate(RandomForestClassifier(), task, features="paper"))
    - caption: To put it on this page, write a file that sets the name "estimator" to your classifier, and add that file to your config.
      language: yaml
      command: |-
        own_methods:
          mine: {study: af_termination, source: my_method.py}
    - caption: Then run the workflow again. The manual's page "Test your method" shows how to bring features of your own.
      command: snakemake --cores 8 all
  table: Every row of every task, unrounded.
  figure: Each task's scores and their 95% intervals, in one figure.
appendix: The evidence behind the other pages, with the names that the result files use.
scorecard_figure: Our scores with their 95% intervals, and the verdict on each claim.
reading:
  - >-
    A score is the mean over the repeats, where a method leaves something to chance. Brackets hold its 95% interval, which covers both
    the patients and the repeats. Chance is what the score would be with no information; where a protocol leaks, it is measured on
    shuffled labels. A shuffle test reruns the method on shuffled labels, and p is the share of shuffles that score as well. Where
    there is such a test, it decides whether a score is above chance. Elsewhere, the whole interval must lie above chance.
  - >-
    Each verdict comes from the score's interval. Not reproduced means that the published figure is above it. That is by this
    implementation and under these choices: each paper leaves settings open, and its authors may have chosen differently. It says
    nothing about their honesty or care. Consistent means that the interval reaches the published figure, and that the score is above
    chance. Inconclusive means that the interval reaches the published figure, but the score is not shown to be above chance.
    Not testable means that the data is not the paper's own.
  - >-
    A paper's normal range is consistent if the interval shows that it holds more than half of the normal records. A claim to tell two
    groups apart, with no figure, is held against chance alone. Any other statement without a figure is only measured.
  - >-
    As-published follows the paper's way of splitting its data. Subject-held-out keeps every subject on one side of
    each split, with scaling, selection and tuning inside the fold. External is a frozen model on another cohort.
controls:
  title: Controls
  summary: >-
    A method that finds nothing may be broken, and one that finds something may leak. In a positive control, simulated recordings
    with a plain effect go through the whole method. In a negative control, their labels are shuffled between subjects.
  caption: >-
    Accuracy with subjects held out on simulated data, in one run, and as published on the paper's data. A positive control must reach its
    threshold, and a negative one must not pass it. Each threshold was fixed before its run.
looks:
  title: Looks at the test sets
  summary: Each time a test set is scored, it becomes a little less of one, because what is seen can guide a later choice.
  caption: How often each test set has been scored in this project, and what was chosen with its results in view.
credits:
  title: Data credits
  summary: >-
    These results rest on public data from PhysioNet, whether as patients or as what the shipped networks learned from. The data's
    makers do not endorse ecgrepro.
footer: Made by ecgrepro. Research software, not a medical device.
