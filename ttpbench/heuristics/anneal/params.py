from dataclasses import dataclass

from ttpbench.model.errors import InputError, require_number


@dataclass(frozen=True, kw_only=True)
class AnnealParams:
    """Temperatures, as shares of the mean distance. By default they follow from size and time."""

    start_temperature: float | None = None
    end_temperature: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_number(name, value, least=0.0001, most=100)
        if (self.end_temperature or 0) > (self.start_temperature or 100):
            raise InputError("end_temperature must not be above start_temperature")
