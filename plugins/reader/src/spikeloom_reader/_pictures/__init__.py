"""Pictures of a page, and of its way through the stages."""
