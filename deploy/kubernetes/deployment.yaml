# The state lives in Kafka, so a node needs neither a volume nor a stable name.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coldroute
spec:
  replicas: 3
  minReadySeconds: 15 # A new pod takes over its fleets before the next old one goes.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: { app.kubernetes.io/name: coldroute }
  template:
    metadata:
      labels: { app.kubernetes.io/name: coldroute }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # They would add COLDROUTE_* variables of their own.
      terminationGracePeriodSeconds: 20
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: coldroute }
      containers:
        - name: coldroute
          image: coldroute
          args: [serve, /etc/coldroute/fleets, --cluster]
          envFrom:
            - configMapRef: { name: coldroute-settings }
            - secretRef: { name: coldroute } # The two tokens, and the brokers' logins
          ports:
            - { name: http, containerPort: 8080 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 90
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            timeoutSeconds: 5
          # Not /readyz: an MQTT outage fails that on every pod, and would take posts and the page with it.
          readinessProbe:
            httpGet: { path: /readyz/http, port: http }
            timeoutSeconds: 5
          # No CPU limit: a solve has a deadline, so throttling would make its plan worse.
          resources:
            requests: { cpu: "2", memory: 1Gi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: fleets, mountPath: /etc/coldroute/fleets, readOnly: true }
      volumes:
        - name: fleets
          configMap: { name: coldroute-fleets }
