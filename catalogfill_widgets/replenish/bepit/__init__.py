"""BEPIT: Zhuang et al. (2017, 2019)."""
