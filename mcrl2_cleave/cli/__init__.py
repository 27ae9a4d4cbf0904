"""Options, progress and tables: the only code that prints or knows click."""
