"""Operating a system through its history under each policy, against what really happened."""
