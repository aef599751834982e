"""Re-checks a schedule by plain arithmetic. It shares nothing with the model, so their mistakes differ."""

from sppy_isone.check.verdict import check_commitment, check_schedule, require_valid

__all__ = ["check_commitment", "check_schedule", "require_valid"]
