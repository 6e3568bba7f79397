"""What the workflow's rules call, one file a step."""
