"""The Hawkes panel and its plots."""
