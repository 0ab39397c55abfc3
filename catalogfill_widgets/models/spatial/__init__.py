"""Space-time ETAS: Ogata (1998), in the form of Zhuang, Ogata and Vere-Jones (2002)."""
