"""From overrides and YAML files to checked keys. Only this package knows Hydra."""
