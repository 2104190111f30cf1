# `check` holds the `column` of the rows that match `expect` to within `tolerance`.
title: The shared tools
summary: A replication is only as good as its beat detector. These tables measure the shared tools against independent references.
other_files: A shared tool, measured against an independent reference.
tables:
  detector:
    module: mitdb
    caption: The robust detector on the first lead of MIT-BIH at 150 ms, outside ventricular flutter. It was trained on DS1.
    study: af_termination
    data: [mitdb]
    expect: record == 'all'
    column: f1
    tolerance: 0.0003
  noise_stress:
    caption: >-
      Both detectors on five minutes of each DS2 record's first lead, with the held-out halves of nstdb's recorded noise added:
      electrode motion (em), muscle (ma) and wander (bw).
    study: af_termination
    data: [mitdb, nstdb]
    expect: snr_db == 6
    column: f1
    tolerance: 0.003
    show: folded
  f_waves:
    caption: Mean error of each f-wave extractor, on ECGs with a known added f-wave.
    notice: Simulated data
    study: af_termination
    demo: true
    configured: true
    expect: extraction != 'none'
    column: correlation
    tolerance: 0.01
  added_wave:
    module: f_waves
    caption: >-
      The extractors on aftdb's learning set, as medians of the worse lead: the share kept of an added 30 µV wave (at least 0.8 is
      wanted), and the SD within 47 ms of a beat over that elsewhere (at most 1.5).
    study: af_termination
    data: [aftdb]
    configured: true
    expect: extraction != ''
    column: wave_kept
    tolerance: 0.02
  single_lead:
    caption: AF termination on set A from a single lead, by the two methods that take one. Both learned from two leads.
    study: af_termination
    data: [aftdb]
    configured: true
    expect: out_of > 0
    column: right
    tolerance: 0.1
  beat_classes:
    module: mitdb
    caption: >-
      Supraventricular (S) and ventricular (V) beats by classify_beats, on its own detections. It learned from DS1 and from svdb's learning
      records. A few records hold most of the ectopic beats, so the median F1 is given too, over the records with ten or more. The
      others count as without ectopy. The results folder has every record.
    study: paf_prediction
    data: [mitdb, svdb]
    expect: record == 'all'
    column: f1
    tolerance: 0.01
  ectopy:
    module: mitdb
    caption: The timing rule for premature atrial beats, which PAF prediction uses by default, against MIT-BIH's supraventricular annotations. The rule was developed on DS1, whose records in AF give most false alarms.
    study: paf_prediction
    data: [mitdb]
    expect: record == 'all'
    column: f1
    tolerance: 0.01
  delineation:
    module: ludb
    caption: Wave boundaries against the earliest onset and latest offset that LUDB's cardiologists marked. A missed wave counts as an infinite error.
    study: time_vcg
    data: [ludb]
    expect: records == '121-200 (held out)'
    column: median_abs_error_ms
    tolerance: 2
  few_leads:
    module: ludb
    caption: Wave boundaries on LUDB's held-out records, from one, two and twelve leads and at three rates, against the marks in the leads given. The tolerances are 30 ms for P, 20 for the QRS and 50 for T.
    study: time_vcg
    data: [ludb]
    expect: fs == 250
    column: within_tolerance
    tolerance: 0.01
    show: folded
  axes:
    module: ludb
    caption: Our QRS axis in degrees against LUDB's classes. The ranges are conventional, not LUDB's own.
    study: time_vcg
    data: [ludb]
    expect: records > 0
    column: median
    tolerance: 2
  cart:
    module: twelve_leads
    caption: >-
      Our rate and intervals less those that a GE cart printed, on Chapman's twelve-lead records, in beats a minute and in ms. The limits
      of the measurement were chosen on the records with an even number, and the others are held out. The cart's PR interval is not
      public, so those rows only count the records that get one. In AF and flutter, none should.
    study: wpw_side
    data: [chapman_cart]
    expect: part == 'held out' and rhythm == 'sinus rhythm' and measure != 'pr_ms'
    column: mean_difference
    tolerance: 0.5
  premises:
    caption: >-
      The checks that a method applies to a recording, on patients that they did not learn from. Warned is the share that gets any
      doubt, and refused the share that gets no answer. Where a check should warn, that is its sensitivity; elsewhere it is its rate
      of false warnings. Wiring faults are made by arithmetic on the held-out records of LUDB and PTB-XL. The model of pre-excitation
      is fitted again without each tenth of the patients. A supraventricular tachycardia can have a readable P wave, so not all should be refused.
    study: paf_prediction
    data: [holter, aftdb, afpdb, mitdb, ludb, ptbxl_wpw, ptbxl_bundle_branch, ptbxl_premises, ptbxl_t_waves, chapman_cart]
    expect: cases > 0
    column: warned
    tolerance: 0.002
  p_waves:
    caption: >-
      Kistler's algorithm on automatic measurements, as counts of records. Only those with a readable P wave get a site. In sinus rhythm the expected site is the crista terminalis.
      The simulated patients beat 150 to 180 times a minute, and their expected site is the one that they get at 80 a minute.
    study: fat_focus
    data: [ludb]
    expect: records > 0
    column: expected_site
    tolerance: 0.1
  engines:
    caption: Features of a sample of real records, recomputed with PyRQA and antropy. PyRQA gives its recurrence rate in single precision.
    study: wpw_side
    data: [aftdb, afpdb, bundle_branch]
    expect: records > 0
    column: largest_relative_deviation
    tolerance: 0.00001
  episodes:
    caption: >-
      The episodes of AF that `ecgrepro episodes` finds, in recordings that it neither learned from nor was tuned on. An annotated
      start or end is one of an episode that lasts 30 s or more. The last rows of each database are for the check that AF lasts to
      the end of a minute, without which `predict af_termination` gives no answer.
    study: paf_prediction
    data: [holter, mitdb]
    expect: records > 0
    column: share
    tolerance: 0.01
