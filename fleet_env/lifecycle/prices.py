"""What things cost in the first year's dollars."""

from typing import NamedTuple

from fleet_env.lifecycle.scenario import Economy, Price

KG_A_GALLON = 3.03  # jet fuel at 0.8 kg a litre


class Prices(NamedTuple):
    aircraft: float
    man_hour: float
    revenue_a_flight: float
    fuel_a_flight: float
    delay_hour: float
    lost_flight: float
    """What a flight that is not flown would have earned over its own costs."""

    @classmethod
    def of(cls, economy: Economy) -> "Prices":
        def today(price: Price) -> float:
            return price.dollars * (1 + economy.inflation) ** (economy.first_year - price.year)

        man_hour = today(economy.man_hour)
        revenue = economy.load_factor * (
            economy.economy_seats * today(economy.economy_ticket)
            + economy.business_seats * today(economy.business_ticket)
        )
        fuel = economy.block_fuel_kg / KG_A_GALLON * today(economy.fuel_gallon)
        transit = economy.transit_man_hours * man_hour + economy.transit_material
        passengers = economy.load_factor * (economy.economy_seats + economy.business_seats)
        return cls(
            aircraft=today(economy.aircraft_price),
            man_hour=man_hour,
            revenue_a_flight=revenue,
            fuel_a_flight=fuel,
            delay_hour=60 * passengers * today(economy.passenger_delay_minute),
            lost_flight=max(0.0, revenue - fuel - transit - economy.other_cost_a_flight),
        )
