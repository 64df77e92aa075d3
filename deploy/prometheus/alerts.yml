groups:
  - name: coldroute-service
    rules:
      - alert: ColdrouteDown
        expr: up{job="coldroute"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot be scraped."

      - alert: ColdrouteNotReady
        expr: coldroute_ready == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz says why."

      # Looking back an hour keeps this firing for a fleet that no node reports any more.
      - alert: ColdroutePlanStale
        expr: |
          time() - max by (fleet) (max_over_time(coldroute_last_slice_timestamp_seconds[1h]))
            > 60 + 3 * max by (fleet) (max_over_time(coldroute_slice_interval_seconds[1h]))
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.fleet }} has not been re-planned for {{ $value | humanizeDuration }}."

      - alert: ColdrouteInputLagging
        expr: coldroute_input_lag_messages > 1000
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} messages wait on {{ $labels.transport }}."

      - alert: ColdrouteRoadServerDown
        expr: max by (fleet) (coldroute_travel_degraded) == 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.fleet }} is planned on straight lines."

  - name: coldroute-fleet
    rules:
      - alert: ColdrouteTemperatureExcursion
        expr: max by (fleet) (coldroute_alerts{kind="excursion"}) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "Boxes outside their temperature range in {{ $labels.fleet }}: {{ $value }}."

      - alert: ColdrouteColdChainAtRisk
        expr: max by (fleet, kind) (coldroute_alerts{kind=~"warming|unwatched|past_limit"}) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Loads with the alert {{ $labels.kind }} in {{ $labels.fleet }}: {{ $value }}."

      - alert: ColdrouteTruckSilent
        expr: max by (fleet) (coldroute_alerts{kind="silent"}) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Silent trucks in {{ $labels.fleet }}: {{ $value }}."

      - alert: ColdrouteStopUnconfirmed
        expr: max by (fleet) (coldroute_alerts{kind="unconfirmed"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Stops that may or may not have been made in {{ $labels.fleet }}: {{ $value }}."

      - alert: ColdrouteOrdersUnassigned
        expr: max by (fleet) (coldroute_orders{state="unassigned"}) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Orders without a truck in {{ $labels.fleet }}: {{ $value }}."

      # The plan, not what is emitted so far, so that there is still time to act.
      - alert: ColdrouteCo2OverBudget
        expr: max by (fleet) (coldroute_planned_co2_grams) / on (fleet) fleet:coldroute_co2_budget_grams > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Today's plan for {{ $labels.fleet }} emits {{ $value | humanizePercentage }} of its CO2 budget."
