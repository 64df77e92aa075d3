#!/usr/bin/env bash
# Installs what is missing of mosquitto, promtool and Apache Kafka.
set -euo pipefail
cd "$(dirname "$0")/../.."
PATH=$PATH:/usr/sbin

packages=()
command -v mosquitto >/dev/null || packages+=(mosquitto)
command -v mosquitto_sub >/dev/null || packages+=(mosquitto-clients)
command -v promtool >/dev/null || packages+=(prometheus)
command -v java >/dev/null || packages+=(default-jre-headless)
command -v mvn >/dev/null || packages+=(maven)
if ((${#packages[@]})); then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${packages[@]}"
fi

kafka=$PWD/.tools/kafka
if ! cmp -s tests/servers/kafka-pom.xml "$kafka/pom.xml"; then
  rm -rf "$kafka"
  mvn --quiet --batch-mode --file tests/servers/kafka-pom.xml dependency:copy-dependencies -DoutputDirectory="$kafka"
  cp tests/servers/kafka-pom.xml "$kafka/pom.xml"
fi
