"""The Exercise panel, and the worksheets on which its questions are worked out."""
