"""All that an engine knows between two commands, as plain values that MessagePack can hold."""
