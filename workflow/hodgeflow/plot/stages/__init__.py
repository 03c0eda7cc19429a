"""The stages that write figures."""
