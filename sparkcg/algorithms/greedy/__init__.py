"""The one greedy loop, the kinds of rounds that feed it, and the shortlists that it runs on."""
