# The report's text that belongs to no one paper. Each paper's is in its article.yaml.
title: Which claims of five ECG papers hold?
opening: We rebuilt each paper's method from its text, and ran it on the paper's own data where that is public.
columns: [The question, The paper, We found, Verdict, If you would use it]
key: >-
  Ranges are over 20 repeats of what a paper leaves to chance. Not reproduced means that our 95% interval excludes the published
  figure. Inconclusive means that the data cannot tell. Not testable means that the paper's patients are private.
figure: Each paper's main result, beside the published figure and chance.
demo: "This is the demo. Every patient here is simulated, so nothing on this page tests a paper's claim."
demo_meaning: The workflow runs. The real data gives the findings.
sections:
  explanation: What would give the published number?
  carry_over: Does it carry over to other patients?
  instead: What to use instead
result_figure: >-
  Our scores beside the published ones. The 95% interval is the range of true scores that so few patients cannot rule out. A repeat
  redraws what the paper leaves to chance. Chance is the score with no information.
explanation_figure: >-
  The score under each departure from a sound protocol, on the true labels and on labels shuffled between patients. These are
  hypotheses, formed after seeing the data. None shows what the authors did.
methods_figure: Each method on the same unseen patients, with its 95% interval.
again: This command makes every table and figure behind this page.
beside: Our score, with its 95% interval in brackets. Subjects is the number of patients tested.
appendix: The evidence behind the other pages, with the names that the result files use.
reading:
  - >-
    Not reproduced means that the published value lies above our 95% interval: not reproduced by this implementation, under these
    choices. Each paper leaves settings open, and its authors may have chosen differently. It says nothing about their honesty or care.
    Consistent means that the interval reaches the published value and lies above chance, or, for a stated normal range, that the
    range holds more than half of the normal records. Inconclusive means that the interval also holds chance, or that the verdict
    changes between repeats. Not testable means that the data is not the paper's own. A statement without a figure is only measured.
  - >-
    As-published follows the paper's way of splitting its data. Subject-held-out keeps every subject on one side of
    each split, with scaling, selection and tuning inside the fold. External is a frozen model on another cohort.
    Intervals treat subjects, not beats or repeats, as the sample. Chance is what a score would be with no information; where a
    protocol leaks, it is measured on shuffled labels.
controls:
  title: Controls
  summary: >-
    A method that finds nothing may be broken, and one that finds something may leak. In a positive control, simulated recordings
    with a plain effect go through the whole method. In a negative control, their labels are shuffled between subjects.
  caption: >-
    Accuracy with subjects held out on simulated data, and as published on the paper's data. A positive control must reach its
    threshold, and a negative one must not pass it. Each threshold was fixed before its run.
looks:
  title: Looks at the test sets
  summary: Each time a test set is scored, it becomes a little less of one, because what is seen can guide a later choice.
  caption: How often each test set has been scored in this project, and what was chosen with its results in view.
footer: Made by ecgrepro. Research software, not a medical device.
