title: Atrial tachycardia focus
paper: >-
  F. Mohammadi, A. Sheikhani, F. Razzazi and A. Ghorbani Sharif, "Identification of the Ectopic Foci of Focal Atrial Tachycardia (FAT)
  by Using Electrocardiogram (ECG) Signal Analysis", SJKU 28(6), 12-22, 2024.
summary:
  - >-
    In which atrium, and at which of nine sites, does a tachycardia start? The paper writes each beat as a sparse sum of training beats.
    Its patients are private, so its claims cannot be tested here. Its second stage puts 90% of every patient's beats in the dictionary,
    so it can score by recognising the patient; the leak control measures that. For stage 1 we quote the paper's results section;
    its discussion gives a higher figure.
methods: "Variants (smallest residual; the P wave alone), best, which is our model of the P wave, and two clinical comparators, which answer once for a record: the rule is the algorithm of Kistler and others, and p_polarity a simplified form of it."
own_cohort:
  figures: {p_waves: The P waves that were read}
  questions: {stage_1: Left or right atrium, stage_2: Site of the focus}
  signal: windows.beat
  signal_caption: the filtered beats, laid over each other
  method: >-
    After baseline correction and a band-pass, each beat was written as a sparse sum of other patients' beats,
    and assigned first to an atrium and then, where the labels named sites, to a site
  rule: Kistler's algorithm
  rule_citation: >-
    P. M. Kistler and others, "P-wave morphology in focal atrial tachycardia: development of an algorithm to predict the anatomic
    site of origin", J. Am. Coll. Cardiol. 48(5), 2006. doi:10.1016/j.jacc.2006.03.058.
compressed: [features]
tables:
  leak_control: {caption: "The leak control: each protocol rerun with labels shuffled between patients."}
  noise: {caption: "Stage 2, as a mean over sites, with simulated white noise added to ten beats a patient (its SD over their RMS). Where shuffled labels keep up with true ones, a lower score under the beat split still measures recognition of the patient."}
  runs: {caption: "The accuracy for the atrium in each of the paper's runs, each with its own test patients."}
  rule: {caption: "The answer of Kistler's algorithm for each record, with its measurements and doubts.", show: folded}
  stages: {caption: "Both stages, by beat and by patient.", show: "no"}
  by_site: {caption: "Accuracy by site.", show: "no"}
  confusion: {caption: "The confusion matrix, with patients held out.", show: "no"}
  convergence: {caption: "How many beats GPSR coded, and for how many it did not converge.", show: folded}
figures:
  leak: {caption: "The leak control. Where shuffled labels score as well as true ones, the protocol measures recognition of the patient."}
  accuracy_by_site: {caption: "Accuracy by class."}
  confusion_matrix: {caption: "The confusion matrix."}
  p_waves: {caption: "The P wave that Kistler's algorithm and our own model read in each recording, with where it was taken from."}
  preprocessing: {caption: "Raw and preprocessed signal."}
  detector: {caption: "The stages of the Pan-Tompkins detector."}
  coefficients: {caption: "Sparse coefficients of a right and a left beat."}
