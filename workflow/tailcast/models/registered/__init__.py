"""How the models that users register are run."""
