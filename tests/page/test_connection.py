"""The page's token, its way back after a lost connection, and its tiles."""

import pytest
from playwright.sync_api import expect

from coldroute.web.page.tiles import tile_origin
from coldroute_schemas.errors import InputError
from tests.servers.process import free_port
from tests.servers.serve import event, order, small_fleet

TOKEN = "the-dispatchers-token"


def test_a_viewer_signs_in_once_and_outlasts_a_restart(page, serve, tmp_path):
    tile_server = f"http://127.0.0.1:{free_port()}"
    tiles = []
    page.route(
        f"{tile_server}/**", lambda route: (tiles.append(route.request.url), route.fulfill(status=204))
    )
    depot = {"location": {"lat": 48.85, "lon": 2.35}, "opens": "00:00", "closes": "23:59"}
    daemon = serve(
        [small_fleet(fleet="north", depot=depot)],
        *("--state", tmp_path / "state"),
        *("--tiles", tile_server + "/{z}/{x}/{y}.png", "--tiles-credit", "© <b>Mappers</b>"),
        env={"COLDROUTE_TOKEN": TOKEN},
    )
    page.goto(daemon.url)
    page.get_by_label("Access token").fill("a guess")
    page.keyboard.press("Enter")
    expect(page.locator("#sign-in .fault")).to_contain_text("did not accept")
    page.get_by_label("Access token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.locator("#link")).to_have_text("Live")
    expect(page.locator("#credit")).to_have_text("© <b>Mappers</b>")

    assert daemon.stop() == 0
    expect(page.locator("#link")).to_have_text("Reconnecting")
    daemon.start()
    daemon.post(event("north", "order.created", order=order("milk", location={"lat": 48.86, "lon": 2.36})))
    expect(page.locator("#totals")).to_contain_text("of 1 order")
    expect(page.locator("#link")).to_have_text("Live")
    assert tiles
    assert "Traceback" not in daemon.log


def test_the_policy_allows_just_the_tile_server():
    assert tile_origin("https://{s}.tiles.example/{z}/{x}/{y}{r}.png?key=1") == "https://*.tiles.example"


@pytest.mark.parametrize(
    "url",
    ["tiles.example/{z}/{x}/{y}", "https://tiles.example/", "https://a; b/{z}/{x}/{y}", "https://a/{key}"],
)
def test_a_tile_address_that_cannot_work_is_refused(url):
    with pytest.raises(InputError, match="--tiles"):
        tile_origin(url)
