"""The paper's decoders. Each is a `Rule`, and `names.py` lists them."""
