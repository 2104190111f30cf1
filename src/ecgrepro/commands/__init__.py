"""What each `ecgrepro` subcommand does."""
