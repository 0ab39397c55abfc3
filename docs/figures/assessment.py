import catalogfill_widgets as cf


def draw():
    return cf.plot_assessment(cf.assess(cf.example("sequence").observed))
