"""What people see on a terminal: messages, progress, verdicts and tables."""
