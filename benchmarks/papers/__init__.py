"""Each module prints some published tables beside our figures, from `report(data: Path)`."""
