"""MQTT and Kafka: topics, access, and the links that carry events in and routes out."""
