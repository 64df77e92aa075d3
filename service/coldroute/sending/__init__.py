"""Hands an order sheet to a running fleet, as often as it is edited.

`comparing` sets a `master_list` against what is `known` of the fleet, which gives a step for each order.
`with_answers` carries the steps out over HTTP, `without_answers` makes them events for a broker, and
`telling` puts them in words.
"""
