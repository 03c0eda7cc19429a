"""Readers and writers. All guessing about files lives here."""
