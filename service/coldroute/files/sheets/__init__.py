"""Orders from CSV and XLSX, as people save them."""

from coldroute.files.sheets.orders import load_orders

__all__ = ["load_orders"]
