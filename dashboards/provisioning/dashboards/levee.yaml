apiVersion: 1
providers:
  - name: levee
    folder: Levee
    type: file
    options:
      path: /etc/grafana/dashboards
