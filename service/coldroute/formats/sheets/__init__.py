"""Orders and sites from CSV files and workbooks, as people save them.

`grids` gives a file's cells, `sheet.py` the values of any sheet, and `orders.py` and `sites.py` their rows.
A new column is an entry in a `*_fields.py`; a new kind of sheet is a `SheetKind` of its own.
"""

from coldroute.formats.sheets.choices import SheetChoices
from coldroute.formats.sheets.named_columns import check_columns
from coldroute.formats.sheets.orders import OrderSheet, load_order_sheet, load_orders
from coldroute.formats.sheets.sites import load_sites

__all__ = ["OrderSheet", "SheetChoices", "check_columns", "load_order_sheet", "load_orders", "load_sites"]
