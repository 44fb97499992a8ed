"""Trains the synthetic rider's model, which the package ships. It needs the `train` extra.

python -m scripts.build_rider_model
"""

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.sim.riders.rider_data import SHIPPED_PATH, train_shipped_model

if __name__ == "__main__":
    model = train_shipped_model(print)
    save_model(model, SHIPPED_PATH)
    print(f"Saved {SHIPPED_PATH}, which got {model.accuracy:.0%} of held-out trials right.")
