"""From tasks to rows."""
