apiVersion: v1
kind: Service
metadata:
  name: coldroute
  labels: { app.kubernetes.io/name: coldroute }
spec:
  selector: { app.kubernetes.io/name: coldroute }
  ports:
    - { name: http, port: 8080, targetPort: http }
