"""From a TOML recipe and raw files to case folders (sections IV and VI-A)."""
