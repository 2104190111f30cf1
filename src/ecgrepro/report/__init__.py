"""The replication report, in HTML and Markdown."""
