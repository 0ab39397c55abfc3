"""The Omori–Utsu law."""
