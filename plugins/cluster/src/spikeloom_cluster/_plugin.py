"""What the plugin supplies."""
