"""The models, one file a family. `registry` lists them."""
