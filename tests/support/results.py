def without_times(value):
    """A document less what may differ between two runs of the same work: times and folders."""
    if isinstance(value, dict):
        return {
            key: without_times(each)
            for key, each in value.items()
            if key not in ("seconds", "seconds_a_decision", "run")
        }
    return [without_times(each) for each in value] if isinstance(value, list) else value
