global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml
  - budgets.yml

scrape_configs:
  - job_name: coldroute
    authorization:
      credentials_file: /run/secrets/read_token
    static_configs:
      - targets: ["coldroute:8080"]
