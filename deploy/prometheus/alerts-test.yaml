# promtool test rules alerts-test.yaml
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - { series: 'once_writable{instance="full"}', values: 0x10 }
      - { series: 'once_writable{instance="fine"}', values: 1x10 }
      - { series: 'once_evicted_age_seconds_count{instance="small"}', values: 0+1x90 }
      - { series: 'once_evicted_age_seconds_sum{instance="small"}', values: 0+3600x90 }
      - { series: 'once_evicted_age_seconds_count{instance="fine"}', values: 0+1x90 }
      - { series: 'once_evicted_age_seconds_sum{instance="fine"}', values: 0+604800x90 }
    alert_rule_test:
      - eval_time: 6m
        alertname: OnceRefusesWrites
        exp_alerts:
          - exp_labels: { severity: warning, instance: full }
            exp_annotations: { summary: "A node takes no writes. Its disk is probably full; its log says." }
      - eval_time: 80m
        alertname: OnceCacheTooSmall
        exp_alerts:
          - exp_labels: { severity: info, instance: small }
            exp_annotations: { summary: "Entries are evicted within a day of their last use. Add disk or nodes." }
  # The rate falls from 90% to 30% after two days. Pull requests have always missed.
  - interval: 1m
    input_series:
      - { series: 'once_compiles_total{builds="trusted",outcome="remote_hit",cause="none"}', values: 0+9x2880 25923+3x900 }
      - { series: 'once_compiles_total{builds="trusted",outcome="miss",cause="path"}', values: 0+1x2880 2887+7x900 }
      - { series: 'once_compiles_total{builds="scoped",outcome="miss",cause="path"}', values: 0x1000 0+100x2780 }
    alert_rule_test:
      - { eval_time: 47h, alertname: OnceHitRateFalling, exp_alerts: [] }
      - { eval_time: 52h, alertname: OnceHitRateFalling, exp_alerts: [] }
      - eval_time: 60h
        alertname: OnceHitRateFalling
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The hit rate of trusted builds is 25 points below the past week's. The dashboard has the causes." }
