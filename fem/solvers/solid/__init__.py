"""The statics and the buckling of a meshed solid, under the supports and loads of its frame."""
