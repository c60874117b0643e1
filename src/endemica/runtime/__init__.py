"""How long work is run: progress and cancelling, threads, clusters, and what is kept on disk."""
