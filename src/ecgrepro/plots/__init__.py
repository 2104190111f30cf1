"""Drawing that more than one study or command uses."""
