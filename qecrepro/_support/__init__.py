"""Arrays, typed values, progress bars, workers and staged writes: nothing here is physics."""
