"""The orders that a sender can read back."""

import datetime as dt

from tests.servers.serve import event, order, small_fleet


def test_the_orders_of_today_and_later_days_are_listed_with_their_dates_and_states(serve):
    fleet = small_fleet(orders=[order("filed")])
    name = fleet["fleet"]
    daemon = serve([fleet], env={"COLDROUTE_TOKEN": "a-token-that-is-long-enough"})
    path, today = f"/api/fleets/{name}/orders", daemon.plan(name)["date"]
    tomorrow = str(dt.date.fromisoformat(today) + dt.timedelta(1))
    daemon.post(event(name, "order.created", order=order("later", date=tomorrow), from_sheet=True))
    daemon.post(event(name, "order.cancelled", order={"id": "filed"}))

    answer = daemon.http.get(path).json()

    assert (answer["fleet"], answer["date"]) == (name, today)
    filed, later = answer["orders"]
    assert (filed["order"]["id"], filed["order"]["date"], filed["state"]) == ("filed", today, "cancelled")
    assert (filed["listed"], filed["is_delisted"]) == (None, False)
    assert (later["order"]["date"], later["state"], later["listed"]["id"]) == (tomorrow, "pending", "later")
    assert daemon.http.get(path, params={"date": tomorrow}).json()["orders"] == [later]
    for date in ("2020-01-01", "2999-12-30"):
        assert daemon.http.get(path, params={"date": date}).json()["orders"] == []
    for date in ("soon", "", "0001-01-01", "9999-12-31"):
        assert daemon.http.get(path, params={"date": date}).json()["reason"] == "bad_date"
    assert daemon.http.get("/api/fleets/other/orders").status_code == 404
    assert daemon.http.get(path, headers={"Authorization": ""}).status_code == 401
