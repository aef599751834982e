"""Options and console output. No logic lives here."""
