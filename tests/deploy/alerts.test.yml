# For `promtool test rules`. Each alert is quiet on healthy figures, and fires on bad ones.
rule_files:
  - ../../deploy/prometheus/alerts.yml
  - ../../deploy/prometheus/budgets.yml
evaluation_interval: 1m

tests:
  - name: a healthy fleet raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="coldroute"}', values: 1x30 }
      - { series: coldroute_ready, values: 1 1 0 0 1x26 }
      - { series: 'coldroute_last_slice_timestamp_seconds{fleet="example"}', values: 0+60x30 }
      - { series: 'coldroute_slice_interval_seconds{fleet="example"}', values: 60x30 }
      - { series: 'coldroute_input_lag_messages{transport="kafka"}', values: 10 9000 9000 10x27 }
      - { series: 'coldroute_travel_degraded{fleet="example"}', values: 0x30 }
      - { series: 'coldroute_alerts{fleet="example",kind="silent"}', values: 0x30 }
      - { series: 'coldroute_alerts{fleet="example",kind="excursion"}', values: 0 1 0x28 }
      - { series: 'coldroute_orders{fleet="example",state="unassigned"}', values: 2x5 0x24 }
      - { series: 'coldroute_orders{fleet="example",state="planned"}', values: 50x30 }
      - { series: 'coldroute_planned_co2_grams{fleet="example"}', values: 250000x30 }
      - { series: 'coldroute_planned_co2_grams{fleet="no-budget"}', values: 900000x30 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[30m])', eval_time: 30m, exp_samples: [] }

  - name: a plan is stale when no node has it, but not when it has moved to another
    interval: 1m
    input_series:
      - { series: 'coldroute_last_slice_timestamp_seconds{fleet="lost",instance="a"}', values: 0+60x5 stale }
      - { series: 'coldroute_slice_interval_seconds{fleet="lost",instance="a"}', values: 60x5 stale }
      - { series: 'coldroute_last_slice_timestamp_seconds{fleet="moved",instance="a"}', values: 0+60x5 stale }
      - { series: 'coldroute_last_slice_timestamp_seconds{fleet="moved",instance="b"}', values: _x6 360+60x20 }
      - { series: 'coldroute_slice_interval_seconds{fleet="moved",instance="b"}', values: _x6 60x20 }
    alert_rule_test:
      - { alertname: ColdroutePlanStale, eval_time: 9m }
      - alertname: ColdroutePlanStale
        eval_time: 20m
        exp_alerts:
          - exp_labels: { fleet: lost, severity: critical }
            exp_annotations: { summary: lost has not been re-planned for 15m 0s. }

  - name: lasting trouble fires
    interval: 1m
    input_series:
      - { series: 'up{job="coldroute",instance="a"}', values: 0x20 }
      - { series: 'coldroute_ready{instance="b"}', values: 0x20 }
      - { series: 'coldroute_input_lag_messages{transport="kafka"}', values: 5000x20 }
      - { series: 'coldroute_travel_degraded{fleet="example"}', values: 1x20 }
      - { series: 'coldroute_alerts{fleet="example",kind="silent"}', values: 2x20 }
      - { series: 'coldroute_alerts{fleet="example",kind="excursion"}', values: 1x20 }
      - { series: 'coldroute_alerts{fleet="example",kind="unconfirmed"}', values: 4x20 }
      - { series: 'coldroute_alerts{fleet="example",kind="warming"}', values: 1x20 }
      - { series: 'coldroute_orders{fleet="example",state="unassigned"}', values: 3x20 }
      - { series: 'coldroute_planned_co2_grams{fleet="example"}', values: 300000x20 }
    alert_rule_test:
      - alertname: ColdrouteDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: { job: coldroute, instance: a, severity: critical }
            exp_annotations: { summary: a cannot be scraped. }
      - alertname: ColdrouteNotReady
        eval_time: 5m
        exp_alerts:
          - exp_labels: { instance: b, severity: critical }
            exp_annotations: { summary: b is not ready. Its /readyz says why. }
      - alertname: ColdrouteInputLagging
        eval_time: 5m
        exp_alerts:
          - exp_labels: { transport: kafka, severity: warning }
            exp_annotations: { summary: 5000 messages wait on kafka. }
      - alertname: ColdrouteRoadServerDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: { fleet: example, severity: warning }
            exp_annotations: { summary: example is planned on straight lines. }
      - alertname: ColdrouteTemperatureExcursion
        eval_time: 2m
        exp_alerts:
          - exp_labels: { fleet: example, severity: critical }
            exp_annotations: { summary: "Boxes outside their temperature range in example: 1." }
      - alertname: ColdrouteColdChainAtRisk
        eval_time: 2m
        exp_alerts:
          - exp_labels: { fleet: example, kind: warming, severity: warning }
            exp_annotations: { summary: "Loads with the alert warming in example: 1." }
      - alertname: ColdrouteTruckSilent
        eval_time: 2m
        exp_alerts:
          - exp_labels: { fleet: example, severity: warning }
            exp_annotations: { summary: "Silent trucks in example: 2." }
      - alertname: ColdrouteStopUnconfirmed
        eval_time: 10m
        exp_alerts:
          - exp_labels: { fleet: example, severity: warning }
            exp_annotations: { summary: "Stops that may or may not have been made in example: 4." }
      - alertname: ColdrouteOrdersUnassigned
        eval_time: 10m
        exp_alerts:
          - exp_labels: { fleet: example, severity: warning }
            exp_annotations: { summary: "Orders without a truck in example: 3." }
      - alertname: ColdrouteCo2OverBudget
        eval_time: 11m
        exp_alerts:
          - exp_labels: { fleet: example, severity: warning }
            exp_annotations: { summary: Today's plan for example emits 120% of its CO2 budget. }
