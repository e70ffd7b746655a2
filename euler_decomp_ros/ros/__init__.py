"""The node: messages in, messages out."""
