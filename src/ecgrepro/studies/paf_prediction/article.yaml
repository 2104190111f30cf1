# The text of this paper's page in the report. A statement with `if` is printed only while that holds, and `check` tests it.
name: AF prediction
question: Can five minutes of normal rhythm reveal who is prone to atrial fibrillation?
lead: accuracy_5min
tasks: [afpdb, event_2, ltafdb]
background:
  - >-
    Paroxysmal atrial fibrillation (AF) comes and goes, so an ECG often misses it. The paper looks for its traces in normal rhythm, from
    the times between heartbeats alone.
  - >-
    It uses the public recordings of a 2001 challenge: 50 half-hours from patients, and 50 from people without AF. It treats each patient's
    recording as ending just before an episode, although only half of them do.
method:
  - >-
    The method finds the beats, and takes ten measures of how irregular and unpredictable their timing is over five minutes. A support
    vector machine, a standard classifier, learns from three quarters of the recordings and is tested on the rest.
example: {cohort: afpdb, figure: stages, caption: "A real recording: its beats, the time between them, and each interval against the one before."}
front:
  published: "{{ claim('accuracy_5min').published|pct }} correct"
  ours: "{{ claim('accuracy_5min')|spread }}; guessing gets {{ claim('accuracy_5min').chance|pct }}"
  meaning:
    say: Counting early atrial beats does at least as well. Neither makes a useful alarm.
    if: >-
      ranked('event_2', 'best').value >= ranked('event_2', 'paper').value
      and row('paf_prediction/ltafdb/alarm_curve', method='best', horizon_minutes=5, allowed_a_day=10).warned_high < 0.5
findings:
  result:
    - - >-
        The paper reports {{ claim('accuracy_5min').published|pct }}. It calls that positive predictivity, but it is the mean of the paper's
        sensitivity and specificity, so we compare accuracy with it. We get {{ claim('accuracy_5min')|spread }}, as the mean and the range of
        our repeats; guessing gets {{ claim('accuracy_5min').chance|pct }}.
      - say: So the method has some skill, but we could not reproduce the figure.
        if: claim('accuracy_5min').verdict == 'not reproduced' and claim('accuracy_5min').low > claim('accuracy_5min').chance
  firmness:
    - - >-
        Each repeat divides the recordings anew. With {{ claim('accuracy_5min').subjects }} people, the 95% interval is
        {{ claim('accuracy_5min').low|pct }} to {{ claim('accuracy_5min').high|pct }}. Testing only on unseen people gives
        {{ held_out('accuracy_5min')|spread }}. We tried {{ readings('accuracy_5min').readings }} combinations of the settings that the paper
        leaves open, and the best gives {{ readings('accuracy_5min').most_generous|pct }}.
      - say: "On simulated patients with a plain effect, our code scores {{ control('paper').value|pct }}."
        if: control('paper').passed
  explanation:
    - - >-
        Premature beats, which come early, make a rhythm look irregular, and are often removed before such an analysis. Removing them from
        the people without AF alone raises our score to {{ departure('accuracy_5min', 'normals_cleaned').value|pct }}. Removing them from
        both groups gives {{ departure('accuracy_5min', 'both_cleaned').value|pct }}.
      - say: >-
          Cleaning also brings that group's ratio of short-term to long-term variability from
          {{ departure('SD1/SD2, normal', 'none').value|decimals }} to {{ departure('SD1/SD2, normal', 'cleaned').value|decimals }}; the paper
          has {{ departure('SD1/SD2, normal', 'none').published|decimals }}.
        if: (departure('SD1/SD2, normal', 'cleaned').value - departure('SD1/SD2, normal', 'cleaned').published)|abs < 0.05
      - say: Nothing else that we tried comes as close.
        if: >-
          departure('accuracy_5min', 'normals_cleaned').value > [departure('accuracy_5min', 'windows').value,
          departure('accuracy_5min', 'tuned').value, departure('accuracy_5min', 'trained').value]|max
    - - >-
        The paper does not define its "±". Read as a standard deviation, our measures typically vary
        {{ row('paf_prediction/afpdb/plus_minus', feature='median').ours_over_theirs_if_deviation|decimals(1) }} times as much as the paper's;
        read as a variance, {{ row('paf_prediction/afpdb/plus_minus', feature='median').ours_over_theirs_if_variance|decimals(1) }} times.
      - say: Its approximate entropy, one of the ten measures, fits whole five-minute windows better than the 30-second pieces of its text.
        if: >-
          (departure('ApEn, normal', 'whole_windows').value - departure('ApEn, normal', 'none').published)|abs
          < (departure('ApEn, normal', 'none').value - departure('ApEn, normal', 'none').published)|abs
  carry_over:
    - - >-
        We froze the trained model and gave it new patients. In the challenge's test set, it picks which of a patient's two recordings comes
        just before AF in {{ claim('event_2', 'afpdb_test', 'paper', 'external')|interval }} of patients, with the 95% interval in brackets.
      - say: That could be chance.
        if: claim('event_2', 'afpdb_test', 'paper', 'external').low < 0.5
  instead:
    - - >-
        Our own model counts recent premature beats from the atria. It picks the right recording in
        {{ claim('event_2', 'afpdb_test', 'best', 'external')|interval }}. On day-long recordings from another database, it ranks the time before an
        episode above a quiet time in {{ claim('holter_auc', 'ltafdb', 'best', 'external').value|pct }} of pairs, and the paper's model in
        {{ claim('holter_auc', 'ltafdb', 'paper', 'external').value|pct }}.
      - say: >-
          Five minutes before the episode, that lead is gone: {{ claim('holter_auc_5min_early', 'ltafdb', 'best', 'external').value|pct }}
          against {{ claim('holter_auc_5min_early', 'ltafdb', 'paper', 'external').value|pct }}.
        if: >-
          claim('holter_auc_5min_early', 'ltafdb', 'best', 'external').value
          <= claim('holter_auc_5min_early', 'ltafdb', 'paper', 'external').value
      - >-
        {% set alarm = row('paf_prediction/ltafdb/alarm_curve', method='best', horizon_minutes=5, allowed_a_day=10) %}As an alarm that is
        wrong ten times a day, it warns of {{ alarm.warned|pct }} of episodes within five minutes (95% interval {{ alarm.warned_low|pct }} to
        {{ alarm.warned_high|pct }}). A random alarm warns of {{ alarm.warned_at_random|pct }}.
  useful:
    - - >-
        AF prediction scores {{ departure('accuracy_5min', 'normals_cleaned').value|pct }} if premature beats are removed from the healthy
        group alone. That is a hypothesis about the gap, and does not show what the authors did.
limits:
  - >-
    The paper does not give every setting, and its authors may have chosen differently. Our own model was designed with the learning
    recordings in view. We cannot tell whether the two databases share patients.
