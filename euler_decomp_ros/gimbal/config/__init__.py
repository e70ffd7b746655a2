"""What the user said: settings, parameter files and URDFs."""

from .build import Config, build_config, read_general

__all__ = ["Config", "build_config", "read_general"]
