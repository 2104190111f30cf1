title: Which claims of five ECG papers hold?
reading:
  - >-
    Consistent means that the published value lies inside our 95% interval, or that ours is better.
    Not reproduced means not by this implementation, under these choices: each paper leaves settings open, and
    its authors may have chosen differently. It says nothing about their honesty or care.
    Not testable means that the data is not the paper's own, or that the paper gives no figure.
  - >-
    As-published follows the paper's way of splitting its data. Subject-held-out keeps every subject on one side of
    each split, with scaling, selection and tuning inside the fold. Intervals treat subjects, not beats or repeats, as the sample.
footer: Made by ecgrepro. Research software, not a medical device.
