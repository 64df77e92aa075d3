#!/usr/bin/env bash
# Installs what is missing of mosquitto, promtool, Apache Kafka and HiveMQ CE.
set -euo pipefail
cd "$(dirname "$0")/../.."
PATH=$PATH:/usr/sbin

packages=()
command -v mosquitto >/dev/null || packages+=(mosquitto)
command -v mosquitto_sub >/dev/null || packages+=(mosquitto-clients)
command -v promtool >/dev/null || packages+=(prometheus)
command -v javac >/dev/null || packages+=(default-jdk-headless)
command -v mvn >/dev/null || packages+=(maven)
if ((${#packages[@]})); then
  as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${packages[@]}"
fi

for broker in kafka hivemq; do
  pom=tests/servers/$broker-pom.xml jars=$PWD/.tools/$broker
  if ! cmp -s "$pom" "$jars/pom.xml"; then
    rm -rf "$jars"
    mvn --quiet --batch-mode --file "$pom" dependency:copy-dependencies -DoutputDirectory="$jars"
    cp "$pom" "$jars/pom.xml"
  fi
done
