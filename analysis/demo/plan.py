"""What the made-up metro is like. Every figure here is invented, unless it is credited."""

from typing import NamedTuple

RECORD_DAYS = 5 * 365
CARS = 4


class Line(NamedTuple):
    name: str
    prefix: str
    trainsets: int
    unit: str
    description: str
    # When the first trainset entered service, and how far apart the others followed.
    first_days_ago: int
    delivery_days: int
    km_per_hour: float
    target_mtbf_hours: float
    # Failures other than those of the tracked parts, at the start and now.
    hours_between_faults: tuple[float, float]


class Kind(NamedTuple):
    name: str
    code: str
    # By car number.
    positions: dict[int, list[str]]
    shape: float
    scale_hours: float
    predicted_rate_per_hour: float
    cost: int
    lead_time_days: int
    modes: list[str]


class Fault(NamedTuple):
    mode: str
    description: str
    weight: float
    delay_chance: float


OLD = Line("Line 1", "A", 16, "km", "Made up: an old fleet.", 25 * 365, 20, 29, 900, (1500, 1400))
MATURE = Line(
    "Line 2", "B", 12, "hours", "Made up: a mature fleet.", 9 * 365, 20, 33, 1100, (2200, 2200)
)
NEW = Line(
    "Line 3", "C", 12, "hours", "Made up: a new fleet, improving.", 820, 21, 38, 1000, (260, 1500)
)
LINES = [OLD, MATURE, NEW]

_EVERY_CAR = range(1, CARS + 1)
DOORS = Kind(
    "Door control unit",
    "DCU",
    {car: ["Door 1", "Door 2"] for car in _EVERY_CAR},
    *(2.8, 24_000, 2.5e-5, 1_800, 45),
    ["Door fails to close", "Door fails to open"],
)
BRAKES = Kind(
    "Brake control unit",
    "BCU",
    {car: ["Brake"] for car in _EVERY_CAR},
    *(1.05, 70_000, 1.6e-5, 5_200, 90),
    ["Brake fails to release", "Loss of communication"],
)
TRACTION = Kind(
    "Traction inverter",
    "INV",
    {2: ["Traction"], 3: ["Traction"]},
    *(0.9, 55_000, 2.0e-5, 38_000, 150),
    ["Loss of traction", "Overheating"],
)
HVAC = Kind(
    "HVAC compressor",
    "HVC",
    {car: ["HVAC"] for car in _EVERY_CAR},
    *(1.3, 48_000, 1.8e-5, 2_400, 60),
    ["No cooling", "Leak"],
)
# Published, for a unit that is switched on for this share of the time (Shin et al., 2009).
ATS_MTBF_CALENDAR_HOURS, ATS_DUTY = 223_593, 0.5
ATS = Kind(
    "ATS on-board unit",
    "ATS",
    {1: ["ATS"], CARS: ["ATS"]},
    *(1.0, 1_200_000, round(1 / (ATS_MTBF_CALENDAR_HOURS * ATS_DUTY), 11), 14_000, 240),
    ["Spurious emergency brake"],
)
KINDS = [DOORS, BRAKES, TRACTION, HVAC, ATS]

OBSTRUCTION = Fault("Door fails to close", "Door reopens with nothing in the way.", 5, 0.45)
FAULTS = [
    OBSTRUCTION,
    Fault("Door fails to open", "Door stays shut at the platform; isolated.", 2, 0.5),
    Fault("Brake fails to release", "Brake drags on departure; cleared by a reset.", 1.5, 0.7),
    Fault("Loss of traction", "Traction cuts out under load.", 1.5, 0.6),
    Fault("No cooling", "Saloon too warm.", 2.5, 0.05),
    Fault("Loss of communication", "Train network drops a car.", 2, 0.2),
    Fault("Display or announcement fault", "Passenger displays are blank.", 3, 0.02),
    Fault("Leak", "Air leak at a coupling.", 1, 0.2),
]
CAUSES = ["Wear", "Loose connection", "Contamination", "Software", "Manufacturing", "Maintenance"]
STATIONS = ["Central", "Harbour", "Market", "North Gate", "Riverside", "University", "Depot"]

# The mature fleet's doors have lately begun to give trouble.
TROUBLE_DAYS, TROUBLE_HOURS_BETWEEN = 100, 600
