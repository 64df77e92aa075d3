# One node with both brokers, Prometheus and Grafana. docs/deploy.md says how to start it.
# Every port is published on loopback only, because none of them has TLS.
name: coldroute

services:
  coldroute:
    image: coldroute
    build: { context: .., dockerfile: deploy/Dockerfile }
    pull_policy: build
    restart: unless-stopped
    stop_grace_period: 20s
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      COLDROUTE_MQTT: mqtt://mosquitto:1884
      COLDROUTE_MQTT_USERNAME: daemon
      COLDROUTE_MQTT_PASSWORD_FILE: /run/secrets/mqtt_password
      COLDROUTE_KAFKA: kafka:19092
      COLDROUTE_TOKEN_FILE: /run/secrets/token
      COLDROUTE_READ_TOKEN_FILE: /run/secrets/read_token
    secrets: [token, read_token, mqtt_password]
    volumes:
      - ./fleets:/etc/coldroute/fleets:ro
      - state:/var/lib/coldroute
    ports: ["127.0.0.1:8080:8080"]
    depends_on: [kafka, mosquitto]

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    # Sets the daemon's password and keeps every other login.
    command:
      - sh
      - -ec
      - |
        cd /mosquitto/data
        umask 077
        touch passwords
        mosquitto_passwd -b passwords daemon "$$(cat /run/secrets/mqtt_password)"
        chown mosquitto:mosquitto passwords
        exec mosquitto -c /etc/mosquitto/mosquitto.conf
    secrets: [mqtt_password]
    volumes:
      - ./mosquitto:/etc/mosquitto:ro
      - mosquitto:/mosquitto/data
    ports: ["127.0.0.1:1883:1883"]

  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://localhost:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
    ports: ["127.0.0.1:9092:9092"]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d
    secrets: [read_token]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/coldroute.json
    secrets: [grafana_password]
    volumes:
      - ./grafana:/etc/grafana/provisioning:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]

secrets:
  token: { environment: COLDROUTE_TOKEN }
  read_token: { environment: COLDROUTE_READ_TOKEN }
  mqtt_password: { environment: COLDROUTE_MQTT_PASSWORD }
  grafana_password: { environment: GRAFANA_PASSWORD }

volumes:
  state:
  mosquitto:
  kafka:
  prometheus:
  grafana:
