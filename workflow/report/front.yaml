title: Which claims of five ECG papers hold?
reading:
  - >-
    Consistent means that the published value lies inside our 95% interval, or that ours is better. Inconclusive means that the
    interval holds chance as well. Chance is what a score would be with no information; where a protocol leaks, it is measured on
    shuffled labels.
    Not reproduced means not by this implementation, under these choices: each paper leaves settings open, and
    its authors may have chosen differently. It says nothing about their honesty or care.
    Not testable means that the data is not the paper's own. A statement for which the paper gives no figure is only measured.
  - >-
    As-published follows the paper's way of splitting its data. Subject-held-out keeps every subject on one side of
    each split, with scaling, selection and tuning inside the fold. External is a frozen model on another cohort.
    Intervals treat subjects, not beats or repeats, as the sample.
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
  summary: Every look makes a test set a little less of one. None of these has set a default.
  caption: Each time that a test set has been scored.
footer: Made by ecgrepro. Research software, not a medical device.
