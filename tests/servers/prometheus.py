"""A real Prometheus on loopback."""

import httpx

from tests.servers.process import Server, free_port


class Prometheus(Server):
    def __init__(self, config):
        port = free_port()
        flags = [
            f"--config.file={config}",
            f"--storage.tsdb.path={config.parent / 'data'}",
            f"--web.listen-address=127.0.0.1:{port}",
        ]
        super().__init__(["prometheus", *flags], config.parent / "prometheus.log", port)

    def is_up(self):
        return super().is_up() and self._get("/-/ready").is_success

    def api(self, path, **parameters):
        return self._get(f"/api/v1/{path}", **parameters).raise_for_status().json()["data"]

    def values(self, query):
        return [float(series["value"][1]) for series in self.api("query", query=query)["result"]]

    def _get(self, path, **parameters):
        return httpx.get(
            f"http://127.0.0.1:{self.port}{path}", params=parameters, timeout=60, trust_env=False
        )
