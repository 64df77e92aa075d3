# A day's CO2 budget in grams: one rule for each fleet. A fleet without one raises no alert.
groups:
  - name: coldroute-budgets
    rules:
      - record: fleet:coldroute_co2_budget_grams
        expr: vector(250e3)
        labels: { fleet: example }
