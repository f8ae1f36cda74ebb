"""Circuit -> shadow network -> corelets -> placed chip. `compilation` runs the passes."""
