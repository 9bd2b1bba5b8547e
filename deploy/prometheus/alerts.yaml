# For a scrape job called "once".
groups:
  - name: once
    rules:
      - alert: OnceNodeDown
        expr: up{job="once"} == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A node does not answer. Builds go on without it." }
      - alert: OnceRefusesWrites
        expr: once_writable == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A node takes no writes. Its disk is probably full; its log says." }
      - alert: OnceCacheTooSmall
        expr: rate(once_evicted_age_seconds_sum[6h]) / rate(once_evicted_age_seconds_count[6h]) < 86400
        for: 1h
        labels: { severity: info }
        annotations: { summary: "Entries are evicted within a day of their last use. Add disk or nodes." }
      # One edit of a central header lowers it too, so it must last, and rest on enough compiles.
      - alert: OnceHitRateFalling
        expr: |
          sum(increase(once_compiles_total{builds="trusted",outcome=~".*_hit"}[6h]))
            / sum(increase(once_compiles_total{builds="trusted",outcome!="uncacheable"}[6h]))
          < sum(increase(once_compiles_total{builds="trusted",outcome=~".*_hit"}[7d] offset 6h))
            / sum(increase(once_compiles_total{builds="trusted",outcome!="uncacheable"}[7d] offset 6h)) - 0.25
          and sum(increase(once_compiles_total{builds="trusted",outcome!="uncacheable"}[6h])) > 500
        for: 6h
        labels: { severity: warning }
        annotations: { summary: "The hit rate of trusted builds is 25 points below the past week's. The dashboard has the causes." }
      - alert: OnceDamage
        expr: increase(once_damage_total[1h]) > 0
        labels: { severity: warning }
        annotations: { summary: "A node found damaged data, and dropped it. Check its disk." }
      - alert: OnceOverloaded
        expr: rate(once_refusals_total{reason="busy"}[5m]) > 1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "A node turns calls away. Add nodes." }
      - alert: OnceTokenOverItsRate
        expr: rate(once_refusals_total{reason="rate"}[5m]) > 1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "A token makes more calls than --rate-limit allows. The dashboard names it." }
      - alert: OnceQuotaTooSmall
        expr: increase(once_refusals_total{reason="quota"}[1h]) > 0
        labels: { severity: info }
        annotations: { summary: "A result was too large for its scope's or namespace's quota. The log names it." }
      - alert: OnceTlsStale
        expr: once_tls_current == 0
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "The TLS files have changed and cannot be used, so the earlier certificate is served." }
      - alert: OnceCertificateExpires
        expr: once_tls_expiry_timestamp_seconds - time() < 7 * 86400
        labels: { severity: warning }
        annotations: { summary: "The certificate in use runs out within a week." }
      - alert: OnceTokensStale
        expr: once_tokens_current == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "The file of tokens cannot be read, so revocations do not apply." }
      - alert: OnceEtcdUnreachable
        expr: once_etcd_reachable == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "A node serves on its last list of members." }
      - alert: OnceRepairStuck
        expr: once_repaired == 0
        for: 6h
        labels: { severity: warning }
        annotations: { summary: "Some entries have too few copies. See once cluster status." }
