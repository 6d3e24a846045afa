"""What the pilot watches for, and the table that says what each condition does."""
