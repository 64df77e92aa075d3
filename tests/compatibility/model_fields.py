"""Reads a model by its attributes, as a program does, and not by what it serialises."""

import datetime as dt

from pydantic import BaseModel


def attributes_of(value):
    if isinstance(value, BaseModel):
        return {name: attributes_of(getattr(value, name)) for name in type(value).model_fields}
    if isinstance(value, list | tuple):
        return [attributes_of(each) for each in value]
    return value.isoformat() if isinstance(value, dt.date) else value


def rebuilt(value, old):
    """Each model within `value` made anew by its constructor, from only the fields that `old` has."""
    if isinstance(value, BaseModel):
        keywords = {"weight_class": "class"}
        fields = {keywords.get(name, name): rebuilt(getattr(value, name), old[name]) for name in old}
        return type(value)(**fields)
    if isinstance(value, list):
        return [rebuilt(*pair) for pair in zip(value, old, strict=True)]
    return value
