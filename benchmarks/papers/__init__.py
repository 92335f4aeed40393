"""The published experiments, rerun through the API."""
