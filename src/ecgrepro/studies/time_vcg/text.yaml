# What the report says about this paper. First come its title, and the captions of its tables and figures.
title: Time vectorcardiogram
paper: >-
  A. Ghafari, A. Ghaffari and N. Pourjafari, "Three-Dimensional Time Vector Modelling of the Electrocardiogram, and Its Applications"
  (in Persian; our translation of the title), K. N. Toosi University of Technology, undated. Our copy names no journal.
summary:
  - >-
    Any two frontal leads fix the heart vector, and drawing it against time gives a 3-D curve. The paper argues from examples and
    gives no scores, so its statements are reported as measurements. It does state normal sectors for the QRS and T axes; each is
    consistent if it holds most of the records that have no such abnormality diagnosed.
    The first three statements are geometry: they hold whenever a cart's leads obey Einthoven's law. A concordance is the share of
    pairs of records, with different diagnoses, that come out in the right order.
  - >-
    The verdicts on the T axis rest on PTB-XL's 400 patients, further down; Georgia has only six abnormal T waves. Diagnoses stand in
    for measured axes. The shared tools' section has a second check, against LUDB's classes of axis.
methods: >-
  Left anterior fascicular block is defined by a left axis, and this variant counts it as one. It was added after the axes had been
  seen.
method_names:
  paper: The curve (the paper's input)
  two_leads: Leads II and III
  loop: The loop without time
  twelve_leads: All twelve leads
tables:
  geometry: {caption: "Each record's quantisation step; its largest difference between pairs of I, II, III, and between all 15 pairs after correction; its projection error; and the augmented curve's size, which theory puts at 0.866."}
  loop_rates: {caption: "QRS loops a minute, by diagnosis."}
  axes: {caption: "QRS axis in degrees, by diagnosis. The normal range is -30 to 90."}
  t_axes: {caption: "T axis in degrees, by diagnosis. The normal range is 15 to 75."}
  sector:
    caption: &sector >-
      The paper's range for the T axis as a test. Sensitivity is the share of abnormal T waves outside it, and specificity the share of
      normal ones inside it.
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
        sector: *sector
        inputs: >-
          The classifier's accuracy on the curve, less that on each other form of the beat. "Better" names a method only if the
          difference holds after allowing for the three comparisons.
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
lead_cohort: ptbxl_t_waves
tasks: [t_waves]
background:
  - >-
    Each limb lead of an ECG views one electrical vector from a different angle. The usual vectorcardiogram draws that vector's tip as a
    loop, and so loses time. The paper adds time as a third axis.
  - >-
    It argues from examples, and gives no scores. Its one diagnostic claim is about the T wave, the last wave of each beat: if that points
    outside 15 to 75 degrees, it is abnormal. The paper also proposes the curve as an input for machine learning.
  - >-
    We test the geometry on recordings from the paper's database. Few of those have abnormal T waves, so we test the rest on 400 patients
    of another database, PTB-XL. Half of them have abnormal T waves. The analysis was fixed before they were scored.
method:
  - >-
    Any two limb leads fix the vector at each instant. The direction of a wave, called its axis, is read from the curve. We measure it by
    code, for the T wave and for the QRS complex, which is the main spike of each beat.
example: {cohort: georgia, figure: construction, caption: "Perpendiculars from any two leads meet at the vector, and the third lead agrees."}
interactive: {title: Turn the curve, caption: "The heart vector, drawn against time.", still: curve, page: curve.html, video: rotation.gif}
front:
  published: Examples only
  ours: >-
    {{ claim('t_axis_flags', 'ptbxl_t_waves')|interval }} as the mean of sensitivity and specificity; guessing gets
    {{ claim('t_axis_flags', 'ptbxl_t_waves').chance|pct }}
  meaning:
    say: "The geometry holds: any two limb leads give the same curve. Its T axis misses most abnormal T waves."
    if: claim('pairs_agree').score > 0.95 and row('time_vcg/ptbxl_t_waves/sector', metric='sensitivity').score_high < 0.5
findings:
  result:
    - - say: The paper's geometry holds. Any two of leads I, II and III give the same curve, and each lead can be read back from it.
        if: claim('pairs_agree').score > 0.95 and claim('projections').score > 0.95
      - That follows from how the leads are wired, so it shows that the drawing is sound, and not that it diagnoses.
      - say: The curve also shows whether a rhythm is slow or fast, as any ECG does.
        if: claim('rhythms_differ').score > 0.95
  firmness:
    - - >-
        {% set sector = 'time_vcg/ptbxl_t_waves/sector' %}The paper's range flags {{ row(sector, metric='sensitivity')|interval }} of the
        abnormal T waves, which is its sensitivity. It passes {{ row(sector, metric='specificity')|interval }} of the normal ones, which is its
        specificity. Their mean is {{ claim('t_axis_flags', 'ptbxl_t_waves')|interval }}, where guessing gets
        {{ claim('t_axis_flags', 'ptbxl_t_waves').chance|pct }}. Brackets hold the 95% interval.
      - say: So the claim is consistent with our results, but a normal axis does not rule out an abnormal T wave.
        if: >-
          claim('t_axis_flags', 'ptbxl_t_waves').verdict == 'consistent'
          and row('time_vcg/ptbxl_t_waves/sector', metric='sensitivity').score_high < 0.5
  carry_over:
    - - >-
        On 200 patients of a third database, LUDB, that mean is {{ claim('t_axis_flags', 'ludb_t_waves')|interval }}. Our PTB-XL recordings have
        only 100 samples a second. Bringing LUDB's down from 500 to 100 moves the T axis by a median of
        {{ row('time_vcg/ludb_t_waves/resampling', axis='T').median_degrees|decimals(1) }} degrees, and gives
        {{ claim('t_axis_flags', 'ludb_t_waves', 'resampled')|interval }}.
    - - >-
        The paper's range for the QRS axis holds {{ claim('qrs_axis_normal')|interval }} of the recordings from its own database that have no
        diagnosis of an abnormal axis.
  instead:
    - - >-
        We gave one simple classifier four forms of each PTB-XL patient's beat, and tested it on unseen patients. It is right for
        {{ held_out('t_waves', 'ptbxl_t_waves')|interval }} with the curve, and for {{ held_out('t_waves', 'ptbxl_t_waves', 'two_leads')|interval }}
        with the two leads that the curve is drawn from. The loop without time gives {{ held_out('t_waves', 'ptbxl_t_waves', 'loop')|interval }},
        and all twelve leads give {{ held_out('t_waves', 'ptbxl_t_waves', 'twelve_leads')|interval }}.
      - say: The curve shows no gain over its two leads. That is to be expected, since it holds the same information.
        if: row('time_vcg/ptbxl_t_waves/inputs', against='two_leads').difference_low <= 0
      - say: Nor is it shown to beat the loop.
        if: row('time_vcg/ptbxl_t_waves/inputs', against='loop').better != 'paper'
limits:
  - >-
    The paper reads axes by eye, and does not name its recordings. A listed diagnosis of abnormal T waves may rest on the chest leads, which
    this curve does not use. An abnormal ECG may have other findings too, from which a classifier can also score. The paper suggests a
    neural network, which we did not try.
