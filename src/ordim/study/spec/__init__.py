"""From a config to tasks."""
