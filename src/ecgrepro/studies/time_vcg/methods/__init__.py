"""One classifier on four forms of a beat. Each file is a method, and a row of the leaderboard."""
