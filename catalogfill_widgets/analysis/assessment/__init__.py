"""One recommended answer: many fits, pooled into intervals, with a grade and its reasons."""
