"""A real mosquitto on loopback, and an ordinary client for it."""

import getpass
import json
import shutil
import subprocess
import threading
from pathlib import Path

import paho.mqtt.client as paho

from tests.servers.process import Server, free_port


class Mosquitto(Server):
    """`config` is added to the listener's lines. With `passwords` (user -> password), logins are required."""

    def __init__(self, folder, config="", passwords=None, persistent=True):
        folder.mkdir(parents=True, exist_ok=True)
        port = free_port()
        lines = [
            f"user {getpass.getuser()}",
            f"persistence {str(persistent).lower()}",
            f"persistence_location {folder}/",
            "set_tcp_nodelay true",
            f"allow_anonymous {str(not passwords).lower()}",
            f"listener {port} 127.0.0.1",
            config,
        ]
        if passwords:
            logins = folder / "passwords"
            logins.write_text("".join(f"{user}:{word}\n" for user, word in passwords.items()))
            subprocess.run(["mosquitto_passwd", "-U", logins], check=True, capture_output=True)
            lines.append(f"password_file {logins}")
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        super().__init__([program, "-c", folder / "mosquitto.conf"], folder / "mosquitto.log", port)
        self.url = f"mqtt://127.0.0.1:{port}"


def dynamic_security(rules):
    """The `config` for the plugin that, unlike an ACL file, refuses a subscription openly."""
    plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"))
    return f"plugin {plugin}\nplugin_opt_config_file {rules}"


class MqttClient:
    """Publishes at QoS 1, and collects what arrives on `topics`. It reconnects by itself."""

    def __init__(self, port, *topics, login=None, tls=None):
        self.received = []
        self._port, self._topics = port, topics
        self._is_ready = threading.Event()
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self._client.reconnect_delay_set(1, 1)
        self._client.on_connect = self._subscribe
        self._client.on_subscribe = lambda *_: self._is_ready.set()
        self._client.on_message = lambda _, __, message: self.received.append(message)
        if login:
            self._client.username_pw_set(*login)
        if tls:
            self._client.tls_set_context(tls)

    def __enter__(self):
        self._client.connect("127.0.0.1", self._port)
        self._client.loop_start()
        assert self._is_ready.wait(60), "the broker did not take the connection"
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, topic, message, retain=False):
        """Returns once the broker has acknowledged; raises RuntimeError while it is away."""
        payload = message if isinstance(message, bytes) else json.dumps(message)
        sending = self._client.publish(topic, payload, qos=1, retain=retain)
        sending.wait_for_publish(60)
        if not sending.is_published():
            raise RuntimeError("the broker did not acknowledge")

    def messages(self, topic):
        """The JSON received so far on a topic, which may have wildcards. An empty message is None."""
        matching = (m for m in list(self.received) if paho.topic_matches_sub(topic, m.topic))
        return [json.loads(m.payload) if m.payload else None for m in matching]

    def _subscribe(self, client, _userdata, _flags, reason, _properties):
        if self._topics:
            client.subscribe([(topic, 1) for topic in self._topics])
        elif not reason.is_failure:
            self._is_ready.set()
