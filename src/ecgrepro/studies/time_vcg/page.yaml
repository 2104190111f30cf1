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
