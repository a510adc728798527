"""The command line, and the book's builder and server."""
