"""The Space panel and its views."""
