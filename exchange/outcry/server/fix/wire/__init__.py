"""FIX as bytes: framing, fields, and what each version allows. It knows nothing of the exchange."""
