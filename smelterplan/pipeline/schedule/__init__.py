"""What unattended work there is, and when it is due. Nothing here imports Prefect, so an empty poll is cheap."""
