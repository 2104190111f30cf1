# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: Time vectorcardiogram
paper: >-
  A. Ghafari, A. Ghaffari and N. Pourjafari, "Three-Dimensional Time Vector Modelling of the Electrocardiogram, and Its Applications"
  (in Persian; our translation of the title).
summary:
  - >-
    Any two frontal leads fix the heart vector, and drawing it against time gives a 3-D curve. The paper argues from examples and
    gives no scores, so its statements are reported as measurements. It does state normal sectors for the QRS and T axes; each is
    consistent if it holds most of the records that have no such abnormality diagnosed.
    The first three statements are geometry: they hold whenever a cart's leads obey Einthoven's law. A concordance is the share of
    pairs of records, with different diagnoses, that come out in the right order.
  - >-
    Diagnoses stand in for measured axes. The shared tools' section
    has a second check, against LUDB's classes of axis.
  - The interactive page (curve.html) and the animation (rotation.gif) are made beside the figures.
methods: >-
  Left anterior fascicular block is defined by a left axis, and this variant counts it as one. It was added after the axes had been
  seen.
tables:
  geometry: {caption: "Each record's quantisation step; its largest difference between pairs of I, II, III, and between all 15 pairs after correction; its projection error; and the augmented curve's size, which theory puts at 0.866."}
  loop_rates: {caption: "QRS loops a minute, by diagnosis."}
  axes: {caption: "QRS axis in degrees, by diagnosis. The normal range is -30 to 90."}
  t_axes: {caption: "T axis in degrees, by diagnosis. The normal range is 15 to 75."}
  measurements: {caption: "Every measure of every record.", show: "no"}
figures:
  construction: {caption: "Figures 5 and 12: perpendiculars from any two leads meet at the heart vector, and the third lead agrees."}
  curve: {caption: "Figure 6: the curve."}
  views: {caption: "Figure 7: six views of one curve."}
  rhythms: {caption: "Figures 8 and 9: three rhythms as frontal VCGs, which hide the rate, and as curves, which show it."}
  qrs_axis: {caption: "Figure 10: the QRS axis, over its normal sector."}
  t_axis: {caption: "Figure 11: the T axis, over its normal sector."}
  augmented: {caption: "Figure 13: the curve from limb leads, and inside it the uncorrected curve from augmented leads."}
other_files: The curve as a page. Rotate it, snap to a lead's view, or hover for the time.
files: ["results/{folder}/curves.npz", "reports/{folder}/curve.html", "reports/{folder}/rotation.gif"]
# Each task of the leaderboard: what its records and classes mean, what a score cannot show, and how many patients it tests.
questions:
  t_waves:
    question: Are this ECG's T waves abnormal?
    meaning: >-
      Twelve-lead ECGs of PTB-XL in sinus rhythm, at 100 Hz. Half are reported as normal, and half have a statement of abnormal T waves.
    limits: >-
      The labels were read from the ECG. An abnormal record may have other findings and a normal one has none, so a method can also
      score from those.
    patients: 400
# Cohorts that test the claims about T waves alone.
carry_over:
  summary:
    - >-
      The verdict on the T axis rests on 400 patients of PTB-XL, half of them with abnormal T waves. LUDB is a second cohort. The
      analysis and both tables of patients were fixed before either was scored.
  cohorts:
    ptbxl_t_waves:
      title: 400 patients of PTB-XL
      claims: The paper's range for the T axis, and one classifier on four forms of the beat.
      tables:
        sector: &sector >-
          The paper's range as a test. Sensitivity is the share of abnormal T waves outside it, and specificity the share of normal ones
          inside it.
        t_axes: &t_axes T axis in degrees, by diagnosis. The normal range is 15 to 75.
      figures:
        t_axes_by_diagnosis: The T axes of PTB-XL's patients, over the paper's normal range.
      hidden: [predictions, features, records]
    ludb_t_waves:
      title: 200 patients of LUDB
      claims: The same range, at the recorded 500 Hz and after resampling to PTB-XL's 100 Hz.
      tables:
        sector: *sector
        t_axes: *t_axes
        resampling: >-
          How far each axis moves when a record is resampled from 500 Hz to 100 Hz, and in how many records it crosses a limit of its
          normal range.
      figures:
        t_axes_by_diagnosis: The T axes of LUDB's patients, over the paper's normal range.
      hidden: [predictions, features, records]

# The paper's article. A statement with `if` is printed only while that holds, and `check` tests it.
name: Time vectorcardiogram
question: Does drawing the ECG as a 3-D curve reveal abnormal T waves?
lead: t_axis_flags
background:
  - >-
    Each limb lead of an ECG views one electrical vector from a different angle. The usual vectorcardiogram draws that vector's tip as a
    loop, and so loses time. The paper adds time as a third axis.
  - >-
    It argues from examples, and gives no scores. Its one diagnostic claim is about the T wave, the last wave of each beat: if that points
    outside 15 to 75 degrees, it is abnormal. We test this on public recordings from the paper's database, against their listed diagnoses.
method:
  - >-
    Any two limb leads fix the vector at each instant. The direction of a wave, called its axis, is read from the curve. We measure it by
    code, for the T wave and for the QRS complex, which is the main spike of each beat.
example: {cohort: georgia, figure: construction, caption: "A real recording: perpendiculars from any two leads meet at the vector, and the third lead agrees."}
front:
  published: Examples only
  ours: "{{ claim('t_axis_flags').value|pct }} correct; guessing gets {{ claim('t_axis_flags').chance|pct }}"
  meaning:
    say: A sound way to draw an ECG, but not shown to diagnose.
    if: claim('t_axis_flags').verdict == 'inconclusive' and claim('pairs_agree').value > 0.95
findings:
  result:
    - - >-
        The T axis tells abnormal T waves from normal ones with a score of {{ claim('t_axis_flags')|interval }}, as the mean over the two
        groups, with the 95% interval in brackets. Guessing gets {{ claim('t_axis_flags').chance|pct }}.
      - say: The data cannot tell whether that is better than chance.
        if: claim('t_axis_flags').verdict == 'inconclusive'
      - >-
        The paper's normal range holds the T axis in {{ claim('t_axis').value|pct }} of recordings with normal T waves. Its range for the QRS
        axis holds {{ claim('qrs_axis_normal').value|pct }} of those with no diagnosis of an abnormal axis.
  firmness:
    - - >-
        The method leaves nothing to chance, so there are no repeats. The doubt comes from the sample: only
        {{ row('time_vcg/georgia/t_axes', diagnosis='abnormal T').count }} of {{ claim('t_axis_flags').subjects }} recordings have abnormal T waves.
    - - say: >-
          Any two of leads I, II and III give the same curve. That is true by construction, because a recorder computes one lead from the
          other two, so it is no evidence for the method.
        if: claim('pairs_agree').value > 0.95
      - say: The curve also shows whether a rhythm is slow or fast, as any ECG does.
        if: claim('rhythms_differ').value > 0.95
  carry_over:
    - - >-
        Nothing is trained, so the curve can be drawn for anyone. The QRS axis puts a patient diagnosed with a leftward axis to the left of
        another in {{ claim('qrs_axis')|interval }} of pairs. The appendix checks it against a second database.
  instead:
    - - Use the curve to teach or to explore. To judge a T wave, read its shape in all twelve leads, since an axis ignores the chest leads.
limits:
  - >-
    The paper does not name its recordings, so ours are a sample of the same database. A listed diagnosis of abnormal T waves may rest on
    the chest leads, which this curve does not use. The paper reads axes by eye.
