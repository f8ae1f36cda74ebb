"""Stage 3: from candidate letters to candidate words."""
