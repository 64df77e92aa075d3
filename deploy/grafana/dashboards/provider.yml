apiVersion: 1
providers:
  - name: coldroute
    type: file
    options:
      path: /etc/grafana/provisioning/dashboards
