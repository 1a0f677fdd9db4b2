"""Whether a plan's prices and acid flows are the market's for its own acid."""

from itertools import product

import numpy as np

from smelterplan.audit.books import Books, Key, agree, floor_of, rows_of
from smelterplan.errors import InputError
from smelterplan.market.clearing import market_of

_FLOW_FLOOR_T = 0.1
"""A flow is a difference of balances of millions of tonnes, so its rounding is not relative to its own size."""


def check_prices(books: Books, acid_t: dict[Key, float]) -> None:
    keys = list(product(books.smelters, books.years))
    if books.options.acid_price is not None:
        price = float(books.options.acid_price)
        for key in keys:
            books.expect("smelter_years", key, acid_price_usd_t=price)
            books.expect("prices", key, price_in_usd_t=price, price_out_usd_t=price)
        return

    # Prices jump at 1 t of acid. The stated tonnes are used where they are right, so that rounding cannot cross it.
    stated = {key: books.stated["smelter_years"][key].acid_t for key in keys}
    acid = [stated[key] if agree(stated[key], acid_t[key], floor_of("acid_t")) else acid_t[key] for key in keys]
    try:
        cleared = market_of(books.case).clear(np.maximum(acid, 0).reshape(len(books.smelters), -1))
    except InputError as error:
        for fault in error.faults:
            books.report("acid_flows", (), "", fault.problem)
        return
    for key, price in zip(keys, cleared.prices.ravel().tolist(), strict=True):
        books.expect("smelter_years", key, acid_price_usd_t=price)
        books.expect("prices", key, price_out_usd_t=price)
    for row in rows_of(cleared.region_prices):
        books.expect("acid_prices", (row.region, row.year), price_usd_t=row.price_usd_t)
    flows = {(row.origin, row.destination, row.year): row.acid_t for row in rows_of(cleared.flows)}
    books.expect_rows("acid_flows", "acid_t", flows, _FLOW_FLOOR_T)
