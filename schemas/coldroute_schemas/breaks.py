"""When a driver must rest."""

from typing import Self

from pydantic import model_validator

from coldroute_schemas.values import PositiveAmount, Setting, Window


class BreakRule(Setting):
    """A break, and what makes it due. One break may satisfy several rules."""

    minutes: PositiveAmount
    window: Window | None = None
    """A break starts within it, if the duty covers the whole window."""
    after_driving_minutes: PositiveAmount | None = None
    """The most driving since the first departure, or the last break of this length."""
    after_duty_minutes: PositiveAmount | None = None
    """The most time on duty since the first departure, or the last break of this length."""

    @model_validator(mode="after")
    def _has_one_cause(self) -> Self:
        if [self.window, self.after_driving_minutes, self.after_duty_minutes].count(None) != 2:
            raise ValueError("give one of window, after_driving_minutes and after_duty_minutes")
        return self
