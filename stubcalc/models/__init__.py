"""What answers for a section. `choose.py` names each model, and `model.py` what it is asked."""
