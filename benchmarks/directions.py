"""The scorecard of synthetic directions on real records: `python -m benchmarks.directions`.

It needs `WINDCHAIN_REFERENCE_DATA`. The first four records are those that the targets are set for.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import windchain
from tests.oracles.valley import valley
from windchain.records.record import Record
from windchain.validation.directions import DIRECTION_TARGETS, score_model_directions

FILES = {
    "La Haute Borne": "wakes/la-haute-borne-site.csv.gz",
    "Schiphol": "wakes/knmi_schiphol_hourly.csv.gz",
    "PyWake's year": "wakes/pywake_example_10min.csv.gz",
    "Arkansas": "wakes/sam_arkansas_hourly.csv.gz",
    "brightwind's mast": "long_term/brightwind_mast.csv.gz",
    "bReeze's mast": "long_term/breeze_mast.csv.gz",
    "Sand Point": "formats/tmy3_703165.csv",
}


def records() -> Iterator[tuple[str, Record]]:
    folder = Path(os.environ["WINDCHAIN_REFERENCE_DATA"])
    for name, file in FILES.items():
        yield name, Record.of(windchain.read_dataset(folder / file))
    yield "A made-up valley", valley()


def main() -> None:
    print("| Record |", " | ".join(DIRECTION_TARGETS), "|")
    print("|---" * (len(DIRECTION_TARGETS) + 1) + "|")
    for name, record in records():
        card = score_model_directions(windchain.fit(record), record, "multiscale", seed=1)
        cells = [f"{s.value:.3f}" if s.met else f"**{s.value:.3f}**" for s in card.scores.values()]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
