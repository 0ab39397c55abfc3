"""Live panels that show a study."""

import ipywidgets

# pip installs version 8, but a host such as Colab may have loaded its own already.
if int(ipywidgets.__version__.partition(".")[0]) < 8:
    raise ImportError(
        f"The panels need ipywidgets 8, but this session has {ipywidgets.__version__}, as Google "
        "Colab does. Run `pip install 'ipywidgets>=8.1'` and restart the kernel, or use "
        "JupyterLab or Notebook 7. The functions and cf.Study work without the panels."
    )
