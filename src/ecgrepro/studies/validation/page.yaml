# `check` holds the `column` of the rows that match `expect` to within `tolerance`.
title: The shared tools
summary: A replication is only as good as its beat detector. These tables measure the shared tools against independent references.
other_files: A shared tool, measured against an independent reference.
tables:
  detector:
    caption: Beat detection on the first lead of MIT-BIH at 150 ms, outside ventricular flutter. The detector was developed on DS1.
    study: af_termination
    data: [mitdb]
    expect: record == 'all'
    column: f1
    tolerance: 0.0003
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
    caption: >-
      The extractors on aftdb's learning set, as medians of the worse lead: the share kept of an added 30 µV wave (at least 0.8 is
      wanted), and the SD within 47 ms of a beat over that elsewhere (at most 1.5).
    study: af_termination
    data: [aftdb]
    configured: true
    expect: extraction != ''
    column: wave_kept
    tolerance: 0.02
  ectopy:
    caption: Premature atrial beats against MIT-BIH's supraventricular annotations. The rule was developed on DS1, whose records in AF give most false alarms.
    study: paf_prediction
    data: [mitdb]
    expect: record == 'all'
    column: f1
    tolerance: 0.01
  delineation:
    caption: Wave boundaries against the earliest onset and latest offset that LUDB's cardiologists marked. A missed wave counts as an infinite error.
    study: time_vcg
    data: [ludb]
    expect: records in ('61-120 (held out)', '121-200 (held out)')
    column: median_abs_error_ms
    tolerance: 2
  axes:
    caption: Our QRS axis in degrees against LUDB's classes. The ranges are conventional, not LUDB's own.
    study: time_vcg
    data: [ludb]
    expect: records > 0
    column: median
    tolerance: 2
  engines:
    caption: Features of a sample of real records, recomputed with PyRQA and antropy. PyRQA gives its recurrence rate in single precision.
    study: wpw_side
    data: [aftdb, afpdb, bundle_branch]
    expect: records > 0
    column: largest_relative_deviation
    tolerance: 0.00001
