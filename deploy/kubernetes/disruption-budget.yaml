apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coldroute
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: coldroute }
