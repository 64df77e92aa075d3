"""HiveMQ Community Edition on loopback. It enforces the limits that it announces, where mosquitto may not."""

from pathlib import Path

from tests.servers.process import JAVA, TOOLS, Server, free_port

_JARS = TOOLS / "hivemq"


class HiveMq(Server):
    """`mqtt` is the XML of its settings of that name. Without it, all limits are HiveMQ's defaults."""

    def __init__(self, folder, mqtt=""):
        assert _JARS.is_dir(), "run tests/servers/install-brokers.sh"
        for part in ("conf", "extensions"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        port = free_port()
        (folder / "conf/config.xml").write_text(
            f"""<?xml version="1.0"?>
            <hivemq>
              <listeners>
                <tcp-listener><port>{port}</port><bind-address>127.0.0.1</bind-address></tcp-listener>
              </listeners>
              <anonymous-usage-statistics><enabled>false</enabled></anonymous-usage-statistics>
              <persistence><mode>in-memory</mode></persistence>
              <mqtt>{mqtt}</mqtt>
            </hivemq>"""
        )
        command = [*JAVA, "-cp", f"{_JARS}/*", Path(__file__).with_name("StartHiveMq.java"), folder]
        super().__init__(command, folder / "hivemq.log", port)
        self.url = f"mqtt://127.0.0.1:{port}"
