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
    claims: The two events. Best reads the signal and learned from afpdb alone; best from times learned from all three databases.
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
    figures:
      day: One patient's day. Of those with two onsets or more, this one is longest out of AF.
    hidden: [predictions, features]
    checked: [alarms]
