"""Run the notebooks through papermill."""
