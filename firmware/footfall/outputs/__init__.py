"""Ways to show the totals. Each is optional, and none can hold up counting."""
