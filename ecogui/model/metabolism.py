"""Metabolic rates from body masses, after Yodzis and Innes (1992)."""

from collections.abc import Sequence

from ecogui.model.model import Consumer

#: For each metabolic type: the respiration coefficient a_T, and the highest ingestion y that biology allows.
TYPES = {"invertebrate": (0.5, 19.4), "vertebrate ectotherm": (2.3, 3.9), "endotherm": (54.9, 1.6)}


def metabolic_rates(consumers: Sequence[Consumer], first_rate: float) -> list[float]:
    """x is proportional to a_T / mass^(1/4). The first consumer's rate sets the scale."""
    speeds = [TYPES[consumer.type][0] / consumer.mass**0.25 for consumer in consumers]
    return [float(f"{first_rate * speed / speeds[0]:.6g}") for speed in speeds]


def ingestion_note(consumer: Consumer, ingestion: float) -> str:
    bound = TYPES[consumer.type][1]
    if ingestion <= 1:
        return f"{consumer.ingestion} is not above 1, so {consumer.species} cannot meet its own needs."
    return (
        f"{consumer.ingestion} is above {bound}, the bound for {consumer.type}s." if ingestion > bound else ""
    )
