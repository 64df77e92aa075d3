"""Orders from CSV and XLSX, as people save them."""

from coldroute.formats.sheets.orders import load_orders

__all__ = ["load_orders"]
