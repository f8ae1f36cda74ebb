"""Winner-take-all circuits."""
