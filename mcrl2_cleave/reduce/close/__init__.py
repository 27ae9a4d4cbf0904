"""Closing the interfaces: exploring components until every offered value can be received."""
