"""The ``sparsebci`` command: choose electrodes for your own recordings, and decode new ones."""
