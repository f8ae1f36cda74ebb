"""What is learned from books, and the file that keeps it."""
