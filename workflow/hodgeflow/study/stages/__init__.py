"""The stages. Each is a function from a ``Work`` to named products; launch/stages/ lists them."""
