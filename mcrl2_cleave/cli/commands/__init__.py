"""A module for each command. Each imports its job only when it runs, to keep start-up short."""
