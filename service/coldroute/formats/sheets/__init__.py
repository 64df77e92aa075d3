"""Orders from CSV files and workbooks, as people save them.

`grids` gives a file's cells, `sheet.py` the values of any kind of sheet, and `orders.py` the orders.
A new column is an entry in `order_fields.py`; a new kind of sheet is a `SheetKind` of its own.
"""

from coldroute.formats.sheets.choices import SheetChoices
from coldroute.formats.sheets.orders import OrderSheet, check_columns, load_order_sheet, load_orders

__all__ = ["OrderSheet", "SheetChoices", "check_columns", "load_order_sheet", "load_orders"]
